/* Matches to streams. The twin is engine/python/lz77/encode.py. */
#include "lz77/lz77.h"

#define SECTION_NMATCHES 32768
#define MANY_MATCHES 1024
#define NSLOTS 256
#define SLOT_MULTIPLIER 0x9E3779B1u
#define NEST_MIN_NBYTES 64
#define NEST_MAX_NBITS 2
#define NEST_SAVING 8
#define THOROUGH_SAVING 64
#define THOROUGH_MAX_NBYTES (1 << 17)

/* The distances that were used lately. One that shares a slot with a later one is forgotten. */
typedef struct {
    u64 nmatches;
    u64 slots[NSLOTS]; /* a distance, times 2^32, plus the number of matches up to its use */
} history;

typedef struct {
    u8 *start, *end;
} span;

typedef struct {
    span streams[NSTREAMS], extra;
    unsigned low_nbits;
} section;

INLINE u8 *put_number(u8 *out, size_t number) {
    for (; number >= NUMBER_GOES_ON; number = (number - NUMBER_GOES_ON) / NUMBER_BASE)
        *out++ = (u8)(NUMBER_GOES_ON + number % NUMBER_BASE);
    *out++ = (u8)number;
    return out;
}

/* Write the tokens, with what does not fit in them, and gather the bytes from in to end that no
 * match covers. 16 bytes past those may be written. */
static void write_tokens(const match *matches, size_t nmatches, const u8 *in, const u8 *end,
                         span *streams) {
    u8 *literals = streams[LITERALS].start, *tokens = streams[TOKENS].start;
    u8 *runs = streams[RUNS].start, *lengths = streams[LENGTHS].start;
    for (const match *next = matches; next < matches + nmatches; next++) {
        size_t run = next->run, length = next->length - MIN_LENGTH;
        assert(next->length >= MIN_LENGTH && run + next->length <= (size_t)(end - in));
        if (RARELY(run > 16 || end - in < 16))
            memcpy(literals, in, run);
        else
            copy16(literals, in);
        literals += run;
        in += run + length + MIN_LENGTH;
        if (RARELY(run >= LONG_RUN)) {
            runs = put_number(runs, run - LONG_RUN);
            run = LONG_RUN;
        }
        if (RARELY(length >= LONG_LENGTH)) {
            lengths = put_number(lengths, length - LONG_LENGTH);
            length = LONG_LENGTH;
        }
        *tokens++ = (u8)(run + (length << RUN_NBITS));
    }
    memcpy(literals, in, (size_t)(end - in));
    streams[LITERALS].end = literals + (end - in);
    streams[TOKENS].end = tokens;
    streams[RUNS].end = runs;
    streams[LENGTHS].end = lengths;
}

#define BATCH 256 /* matches; their numbers stay in the first-level cache */

/* Whether a distance is recent is hard to predict, so no loop here branches on it. The middle one
 * is made for the vectoriser: the exponent of a float is its highest bit. */
INLINE void write_distances(const match *matches, size_t nmatches, history *past, section *out) {
    unsigned low_nbits = nmatches < MANY_MATCHES ? 0 : MAX_LOW_NBITS;
    u32 low_mask = (u32)low_bits(low_nbits);
    u64 index = past->nmatches;
    bit_writer extra = {out->extra.start, out->streams[DISTANCES].start, 0, 0};
    u8 *__restrict codes = out->streams[DISTANCES].start;
    for (size_t first = 0; first < nmatches; first += BATCH, codes += BATCH) {
        size_t n = MIN(nmatches - first, BATCH);
        int32_t ages[BATCH];
        u32 values[BATCH + 1], sizes[BATCH + 1];
        for (size_t i = 0; i < n; i++) {
            u32 distance = matches[first + i].distance;
            values[i] = distance;
            u64 *slot = &past->slots[distance * SLOT_MULTIPLIER >> 24];
            u64 use = (u64)distance << 32 | index++;
            ages[i] = (int32_t)MIN(use - *slot, NRECENT);
            *slot = use + 1;
        }
        for (size_t i = 0; i < n; i++) {
            u32 shifted = values[i] + low_mask, high = shifted >> low_nbits, word;
            u32 is_new = 0 - (u32)(ages[i] == NRECENT);
            float number = (float)(int32_t)high;
            memcpy(&word, &number, sizeof word);
            u32 nbits = (word >> 23) - 127;
            word &= 0xFF800000;
            memcpy(&number, &word, sizeof word);
            values[i] = (high - (u32)(int32_t)number) & is_new;
            sizes[i] = nbits & is_new;
            codes[i] = (u8)((u32)ages[i] + ((nbits << low_nbits | (shifted & low_mask)) & is_new));
        }
        values[n] = sizes[n] = 0;
        for (size_t i = 0; i < n; i += 2)
            put_bits(&extra, values[i] | (u64)values[i + 1] << sizes[i], sizes[i] + sizes[i + 1]);
    }
    past->nmatches = index;
    out->low_nbits = low_nbits;
    out->streams[DISTANCES].end = out->streams[DISTANCES].start + nmatches;
    out->extra.end = finish_writing(&extra);
}

WITH_AVX2 static void write_distances_with_avx2(const match *matches, size_t nmatches,
                                                history *past, section *out) {
    write_distances(matches, nmatches, past, out);
}

static status encode(const primitives *engine, strategy how, const u8 *in, size_t in_nbytes,
                     span *out, bool may_nest);

/* Code a stream with repeats in place of the nbytes at `coded`, if that saves one part in `many`.
 */
static status try_nesting(const primitives *engine, strategy how, size_t many, span stream,
                          u8 *coded, size_t *nbytes, bool *nested) {
    size_t n = (size_t)(stream.end - stream.start), room_nbytes = n + n / 2 + 4096;
    u8 *room = malloc(room_nbytes);
    if (!room)
        return NO_MEMORY;
    span rest = {room, room + room_nbytes};
    status result = encode(engine, how, stream.start, n, &rest, false);
    if (result == OK && many * (size_t)(rest.start - room) < (many - 1) * *nbytes) {
        *nbytes = (size_t)(rest.start - room);
        memcpy(coded, room, *nbytes);
        *nested = true;
    }
    free(room);
    return result;
}

/* Write a section at the start of out, and move that start on. */
static status write_section(const primitives *engine, const section *parts, span *out,
                            bool may_nest, bool thorough) {
    size_t many = thorough ? THOROUGH_SAVING : NEST_SAVING;
    if (out->end - out->start <= NSTREAMS * NUMBER_MAX_NBYTES)
        return NO_ROOM;
    for (unsigned k = 0; k < DISTANCES; k++)
        out->start =
            put_number(out->start, (size_t)(parts->streams[k].end - parts->streams[k].start));
    u8 *flags = out->start++;
    *flags = (u8)parts->low_nbits;
    for (unsigned k = 0; k < NSTREAMS; k++) {
        span stream = parts->streams[k];
        size_t n = (size_t)(stream.end - stream.start), nbytes = 0;
        bool nested = false;
        status result = n ? huffman_encode(engine, stream.start, n, out->start,
                                           (size_t)(out->end - out->start), &nbytes)
                          : OK;
        if (result == OK && may_nest && nbytes >= NEST_MIN_NBYTES &&
            (thorough || 8 * nbytes < NEST_MAX_NBITS * n))
            result = try_nesting(engine, GREEDY, many, stream, out->start, &nbytes, &nested);
        if (nested && thorough && n <= THOROUGH_MAX_NBYTES)
            result = try_nesting(engine, OPTIMAL, many, stream, out->start, &nbytes, &nested);
        if (result != OK)
            return result;
        *flags |= (u8)(nested * FIRST_NESTED_FLAG << k);
        out->start += nbytes;
    }
    size_t nextra = (size_t)(parts->extra.end - parts->extra.start);
    if ((size_t)(out->end - out->start) < nextra)
        return NO_ROOM;
    memcpy(out->start, parts->extra.start, nextra);
    out->start += nextra;
    return OK;
}

static status encode(const primitives *engine, strategy how, const u8 *in, size_t in_nbytes,
                     span *out, bool may_nest) {
    size_t most = MIN(in_nbytes / MIN_LENGTH + 1, SECTION_NMATCHES);
    size_t pitch = NUMBER_MAX_NBYTES * most + 8; /* room for any stream but the literals */
    match *matches = malloc(most * sizeof *matches + NSTREAMS * pitch +
                            MIN(in_nbytes, SECTION_MAX_NLITERALS) + 32);
    parser_type type = how == GREEDY   ? greedy_parsing
                       : how < OPTIMAL ? lazy_parsing
                                       : optimal_parsing;
    parser *search = type.start(
        (parser){.in = in, .in_nbytes = in_nbytes, .how = how, .latest = 1, .second_latest = 1});
    status result = matches && search ? OK : NO_MEMORY;
    history past = {0};
    for (size_t done = 0; done < in_nbytes && result == OK;) {
        section parts = {.extra.start = (u8 *)(matches + most)};
        for (unsigned k = 0; k < NSTREAMS; k++)
            parts.streams[k].start = parts.extra.start + (NSTREAMS - k) * pitch;
        size_t nmatches = type.parse[engine->has_avx2](search, matches, most);
        write_tokens(matches, nmatches, in + done, in + search->anchor, parts.streams);
        if (engine->has_avx2)
            write_distances_with_avx2(matches, nmatches, &past, &parts);
        else
            write_distances(matches, nmatches, &past, &parts);
        result = write_section(engine, &parts, out, may_nest, how == OPTIMAL);
        done = search->anchor;
    }
    free(search);
    free(matches);
    return result;
}

status lz77_encode(const primitives *engine, strategy how, const u8 *in, size_t in_nbytes, u8 *out,
                   size_t out_nbytes, size_t *stream_nbytes) {
    span rest = {out, out + out_nbytes};
    status result = encode(engine, how, in, in_nbytes, &rest, true);
    *stream_nbytes = (size_t)(rest.start - out);
    return result;
}
