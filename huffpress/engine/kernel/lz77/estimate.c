/* Estimate the size of a repeats payload by parsing a few windows of the block.
 * The twin is engine/python/lz77/estimate.py, which explains the constants.
 *
 * One position in every `stride` before a window enters two hash tables, and so does every position
 * just before it. Long keys find copies however far away. Short keys find what is near or common.
 * The window is then parsed greedily, and its literals, tokens and distances are counted. */
#include "lz77/matching.h"
#include "sampling/sampling.h"

#define WINDOW_NBYTES 384
#define WARM_UP_NBYTES 384
#define NBYTES_PER_WINDOW 49152
#define MIN_NWINDOWS 4
#define MAX_NWINDOWS 32
#define SHORT_KEY_NBYTES 4
#define LONG_KEY_NBYTES 16
#define SHORTEST 4

typedef struct {
    const u8 *in;
    unsigned table_nbits;
    u32 *short_table, *long_table;
    size_t latest;             /* distance */
    u32 copies[WINDOW_NBYTES]; /* for each byte of the window, the distance of a copy, or 0 */
    u32 counts[NSTREAMS][NSYMBOLS];
    u64 extra_nbits;
} estimator;

INLINE u32 *short_slot(const estimator *state, u64 word) {
    return state->short_table + slot_of(word, SHORT_KEY_NBYTES, state->table_nbits);
}

INLINE u32 *long_slot(const estimator *state, u64 key) {
    return state->long_table + slot_of(key, 8, state->table_nbits);
}

/* The length of a match, as far as `end`. The 16 bytes after that may be read. */
INLINE size_t length_up_to(const u8 *in, size_t here, size_t distance, size_t end) {
    return MIN(end_of_match(in, end + 16, here, distance), end) - here;
}

static void find_copies(estimator *state, size_t start) {
    const u8 *in = state->in;
    size_t end = start + WINDOW_NBYTES;
    memset(state->copies, 0, sizeof state->copies);
    for (size_t here = start; here + LONG_KEY_NBYTES <= end; here++) {
        u64 key = key_at(in + here, LONG_KEY_NBYTES);
        size_t source = (u32)(*long_slot(state, key) - salt_of(key));
        if (!RARELY(source < start))
            continue;
        size_t distance = here - source, length = length_up_to(in, here, distance, end);
        if (length < LONG_KEY_NBYTES)
            continue;
        size_t back = length_back(in, here, distance, here - start);
        for (size_t i = here - back; i < here + length; i++)
            state->copies[i - start] = (u32)distance;
        here += length - LONG_KEY_NBYTES;
    }
}

static void count_match(estimator *state, size_t run, size_t length, size_t distance) {
    unsigned nbits = highest_bit(distance);
    bool is_new = distance != state->latest;
    state->counts[TOKENS][token_of(run, length)]++;
    state->counts[DISTANCES][is_new ? 1 + nbits : 0]++;
    state->extra_nbits += is_new ? nbits : 0;
}

static void parse_window(estimator *state, size_t start) {
    const u8 *in = state->in;
    size_t end = start + WINDOW_NBYTES, anchor = start;
    for (size_t here = start; here < end;) {
        u64 word = load64(in + here);
        size_t source = exchange(short_slot(state, word), word, here);
        size_t offers[] = {state->latest, source < here ? here - source : 0,
                           state->copies[here - start]};
        size_t length = SHORTEST - 1, distance = 0;
        for (unsigned k = 0; k < 3; k++) {
            size_t found = offers[k] ? length_up_to(in, here, offers[k], end) : 0;
            distance = found > length ? offers[k] : distance;
            length = MAX(found, length);
        }
        if (!distance) {
            state->counts[LITERALS][word & 255]++;
            here++;
            continue;
        }
        if (here + length < end) /* a match belongs to the window in which it ends */
            count_match(state, here - anchor, length, distance);
        state->latest = distance;
        anchor = here += length;
    }
}

status estimate_repeats(const primitives *engine, const u8 *in, size_t n, size_t *nbytes) {
    assert(n >= ESTIMATE_MIN_NBYTES);
    unsigned half_nbits = (highest_bit(n) + 1) / 2;
    size_t stride = ((size_t)1 << (half_nbits - 3)) - 3, nslots = (size_t)1 << (half_nbits + 4);
    estimator *state = calloc(1, sizeof *state + 2 * nslots * sizeof(u32));
    if (!state)
        return NO_MEMORY;
    state->in = in;
    state->table_nbits = half_nbits + 4;
    state->short_table = (u32 *)(state + 1);
    state->long_table = state->short_table + nslots;
    state->latest = 1;

    size_t nwindows = MIN(MAX(n / NBYTES_PER_WINDOW, MIN_NWINDOWS), MAX_NWINDOWS);
    size_t indexed = 0;
    for (size_t window = 0; window < nwindows; window++) {
        size_t warm_up = place_in_part(n, nwindows, window, WARM_UP_NBYTES + WINDOW_NBYTES + 16);
        size_t start = warm_up + WARM_UP_NBYTES;
        for (; indexed < start; indexed += stride) {
            u64 word = load64(in + indexed), key = key_at(in + indexed, LONG_KEY_NBYTES);
            prefetch((uintptr_t)in + indexed + 16 * stride);
            *short_slot(state, word) = stamp_of(word, indexed);
            *long_slot(state, key) = stamp_of(key, indexed);
        }
        for (size_t here = warm_up; here < start; here++) {
            u64 word = load64(in + here);
            *short_slot(state, word) = stamp_of(word, here);
        }
        find_copies(state, start);
        parse_window(state, start);
    }
    u64 match_cost = state->extra_nbits * ONE_BIT +
                     engine->estimate(state->counts[TOKENS], SAMPLE_SYMBOL_COST) +
                     engine->estimate(state->counts[DISTANCES], SAMPLE_SYMBOL_COST);
    u64 cost = engine->estimate(state->counts[LITERALS], SAMPLE_SYMBOL_COST) +
               match_cost * 10 / (MAX(half_nbits, 7) + 3);
    *nbytes = (size_t)(cost * n / (8 * ONE_BIT * nwindows * WINDOW_NBYTES));
    free(state);
    return OK;
}
