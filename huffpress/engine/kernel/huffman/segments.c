/* Block splitting. The twin is engine/python/segments.py, which explains the constants. */
#include "huffman/segments.h"

#define TINY_NBYTES 2048 /* too few bytes to set up a fast count for */
#define CHUNK_NBYTES 16384
#define WINDOW_NCHUNKS 16
#define WINDOW_NBYTES (WINDOW_NCHUNKS * CHUNK_NBYTES)
#define SEGMENT_COST (200 * (u64)ONE_BIT)
#define SYMBOL_COST (3 * ONE_BIT)
#define SHORT_NBYTES (WINDOW_NBYTES / 2)
#define SHORT_SYMBOL_COST (9 * ONE_BIT)
/* A prefetch of memory that was never touched costs a walk of the page tables, every time. So only
 * an input that is long enough to pay for that at its end is fetched a window ahead. */
#define PREFETCH_MIN_NBYTES (4 * WINDOW_NBYTES)
#define SIZE_UNIT 1024
#define SIZE_NBITS 14

typedef struct {
    size_t nbytes;
    u32 counts[NSYMBOLS];
} segment;

struct coder {
    const primitives *engine;
    segment plan[WINDOW_NCHUNKS];
    unsigned nplanned;
    tree code;
    u8 scratch[];
};

coder *new_coder(const primitives *engine, bool decodes) {
    size_t scratch_nbytes =
        decodes ? DECODE_SCRATCH_NBYTES : MAX(ENCODE_SCRATCH_NBYTES, COUNT_SCRATCH_NBYTES);
    coder *state = malloc(sizeof *state + VECTOR + scratch_nbytes);
    if (state)
        state->engine = engine;
    return state;
}

/* Count n bytes and add them to the plan, as one segment or as the plans of
 * two halves, whichever costs less. Return that cost. */
static u64 plan_part(coder *state, const u8 *in, size_t n, u32 *counts) {
    unsigned first = state->nplanned;
    u64 cut_cost = UINT64_MAX;
    if (n <= CHUNK_NBYTES) {
        state->engine->count(in, n, counts, vector_aligned(state->scratch));
    } else {
        size_t half = (size_t)1 << highest_bit((u32)n - 1);
        u32 more[NSYMBOLS];
        cut_cost = plan_part(state, in, half, counts);
        cut_cost += plan_part(state, in + half, n - half, more);
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            counts[symbol] += more[symbol];
    }
    u64 whole_cost = SEGMENT_COST + state->engine->estimate(
                                        counts, n < SHORT_NBYTES ? SHORT_SYMBOL_COST : SYMBOL_COST);
    if (cut_cost < whole_cost)
        return cut_cost;
    assert(first < WINDOW_NCHUNKS);
    state->plan[first].nbytes = n;
    memcpy(state->plan[first].counts, counts, sizeof state->plan[first].counts);
    state->nplanned = first + 1;
    return whole_cost;
}

static status encode_segment(coder *state, const u32 *counts, const u8 *in, size_t n, bool is_last,
                             bit_writer *writer, uintptr_t upcoming) {
    u8 depths[NSYMBOLS];
    if (optimal_depths(counts, depths) > 1) {
        canonical_tree(depths, &state->code);
    } else {
        u8 symbol = 0;
        while (!counts[symbol])
            symbol++;
        lone_leaf(symbol, &state->code);
    }
    if (!has_room(writer, 1 + SIZE_NBITS + HEADER_MAX_NBITS))
        return NO_ROOM;
    assert(is_last || n % SIZE_UNIT == 0);
    put_bits(writer, is_last, 1);
    if (!is_last)
        put_bits(writer, n / SIZE_UNIT, SIZE_NBITS);
    write_header(writer, &state->code, depths);
    return encode_symbols(state->engine, &state->code, in, n, writer,
                          vector_aligned(state->scratch), upcoming);
}

status encode_segments(coder *state, const u8 *in, size_t n, bit_writer *writer,
                       uintptr_t upcoming) {
    if (n && n < TINY_NBYTES) {
        u32 counts[NSYMBOLS] = {0};
        for (size_t i = 0; i < n; i++)
            counts[in[i]]++;
        return encode_segment(state, counts, in, n, true, writer, (uintptr_t)in);
    }
    while (n) {
        u32 counts[NSYMBOLS];
        state->nplanned = 0;
        plan_part(state, in, MIN(n, WINDOW_NBYTES), counts);
        for (const segment *next = state->plan; next < state->plan + state->nplanned; next++) {
            status result = encode_segment(state, next->counts, in, next->nbytes, next->nbytes == n,
                                           writer, upcoming);
            if (result != OK)
                return result;
            in += next->nbytes;
            upcoming += next->nbytes;
            n -= next->nbytes;
        }
    }
    return OK;
}

status decode_segments(coder *state, bit_reader *reader, u8 *out, size_t n, uintptr_t upcoming) {
    while (n) {
        size_t size = n;
        if (!get_bits(reader, 1)) {
            size = (size_t)get_bits(reader, SIZE_NBITS) * SIZE_UNIT;
            if (size == 0 || size >= n)
                return BAD_SIZE;
        }
        status result = read_header(reader, &state->code);
        if (overrun(reader))
            return ENDS_EARLY;
        if (result == OK)
            result = decode_symbols(state->engine, &state->code, reader, out, size,
                                    vector_aligned(state->scratch), upcoming);
        if (result != OK)
            return result;
        out += size;
        upcoming += size;
        n -= size;
    }
    return OK;
}

status count_bytes(const primitives *engine, const u8 *in, size_t n, u64 *totals) {
    u8 *scratch = malloc(VECTOR + COUNT_SCRATCH_NBYTES);
    if (!scratch)
        return NO_MEMORY;
    memset(totals, 0, NSYMBOLS * sizeof *totals);
    for (size_t start = 0; start < n; start += COUNT_MAX_NBYTES) {
        u32 counts[NSYMBOLS];
        engine->count(in + start, MIN(n - start, COUNT_MAX_NBYTES), counts,
                      vector_aligned(scratch));
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            totals[symbol] += counts[symbol];
    }
    free(scratch);
    return OK;
}

status huffman_encode(const primitives *engine, const u8 *in, size_t in_nbytes, u8 *out,
                      size_t out_nbytes, size_t *stream_nbytes) {
    bit_writer writer = {out, out + out_nbytes, 0, 0};
    coder *state = new_coder(engine, false);
    uintptr_t upcoming = (uintptr_t)in + (in_nbytes < PREFETCH_MIN_NBYTES ? 0 : WINDOW_NBYTES);
    status result = state ? encode_segments(state, in, in_nbytes, &writer, upcoming) : NO_MEMORY;
    free(state);
    *stream_nbytes = (size_t)(finish_writing(&writer) - out);
    return result;
}

status huffman_decode(const primitives *engine, const u8 *in, size_t in_nbytes, u8 *out,
                      size_t out_nbytes, size_t *stream_nbytes) {
    bit_reader reader = {in, in_nbytes, 0};
    coder *state = new_coder(engine, true);
    status result =
        state ? decode_segments(state, &reader, out, out_nbytes, (uintptr_t)out) : NO_MEMORY;
    free(state);
    return result == OK ? finish_reading(&reader, stream_nbytes) : result;
}
