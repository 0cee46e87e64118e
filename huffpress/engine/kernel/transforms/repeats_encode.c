/* Matches to streams. The twin is engine/python/repeats.py. */
#include "transforms/repeats.h"

#define SECTION_NMATCHES 32768
#define MANY_MATCHES 1024
#define NSLOTS 256
#define NEST_MIN_NBYTES 64

/* The distances that were used lately. One that shares a slot with a later one is forgotten. */
typedef struct {
    u32 nmatches;
    struct {
        u32 distance, index;
    } slots[NSLOTS];
} history;

typedef struct {
    u8 *start, *end;
} span;

typedef struct {
    span streams[NSTREAMS], extra;
    unsigned low_nbits;
} section;

static u8 *put_number(u8 *out, size_t number) {
    for (; number >= NUMBER_GOES_ON; number = (number - NUMBER_GOES_ON) / NUMBER_BASE)
        *out++ = (u8)(NUMBER_GOES_ON + number % NUMBER_BASE);
    *out++ = (u8)number;
    return out;
}

/* Write what a number has beyond `most`, if it reaches that. Whether it does is hard to predict,
 * so a byte is stored either way. */
INLINE u8 *put_excess(u8 *out, size_t number, size_t most) {
    if (RARELY(number >= most + NUMBER_GOES_ON))
        return put_number(out, number - most);
    *out = (u8)(number - most);
    return out + (number >= most);
}

static void write_tokens(const match *matches, size_t nmatches, span *streams) {
    u8 *tokens = streams[TOKENS].start, *runs = streams[RUNS].start;
    u8 *lengths = streams[LENGTHS].start;
    for (size_t i = 0; i < nmatches; i++) {
        size_t run = matches[i].run, length = matches[i].length - MIN_LENGTH;
        *tokens++ = (u8)(MIN(run, LONG_RUN) | MIN(length, LONG_LENGTH) << RUN_NBITS);
        runs = put_excess(runs, run, LONG_RUN);
        lengths = put_excess(lengths, length, LONG_LENGTH);
    }
    streams[TOKENS].end = tokens;
    streams[RUNS].end = runs;
    streams[LENGTHS].end = lengths;
}

/* Gather the bytes from in to end that no match covers. 32 bytes past them may be written. */
static void write_literals(const match *matches, size_t nmatches, const u8 *in, const u8 *end,
                           span *literals) {
    u8 *out = literals->start;
    for (size_t i = 0; i < nmatches; i++) {
        size_t run = matches[i].run;
        if (RARELY(run > 32 || end - in < 32)) {
            memcpy(out, in, run);
        } else {
            copy16(out, in);
            copy16(out + 16, in + 16);
        }
        out += run;
        in += run + matches[i].length;
    }
    literals->end = (u8 *)memcpy(out, in, (size_t)(end - in)) + (end - in);
}

static void write_distances(const match *matches, size_t nmatches, history *past, section *out) {
    unsigned low_nbits = out->low_nbits = nmatches < MANY_MATCHES ? 0 : MAX_LOW_NBITS;
    u32 low_mask = (u32)low_bits(low_nbits), index = past->nmatches;
    bit_writer extra = {out->extra.start, NULL, 0, 0};
    u8 *codes = out->streams[DISTANCES].start;
    for (size_t i = 0; i < nmatches; i++, index++) {
        u32 distance = matches[i].distance, slot = distance * 0x9E3779B1u >> 24;
        u32 age = index - 1 - past->slots[slot].index;
        /* All ones, or zero: a branch here would often be mispredicted. */
        u32 is_new = 0 - (u32)((past->slots[slot].distance != distance) | (age >= NRECENT));
        past->slots[slot].distance = distance;
        past->slots[slot].index = index;
        u32 high = (distance + low_mask) >> low_nbits, nbits = highest_bit(high);
        u32 code = NRECENT + (nbits << low_nbits | ((distance + low_mask) & low_mask));
        *codes++ = (u8)(age ^ ((age ^ code) & is_new));
        put_bits(&extra, (high ^ 1u << nbits) & is_new, nbits & is_new);
    }
    past->nmatches = index;
    out->streams[DISTANCES].end = codes;
    out->extra.end = finish_writing(&extra);
}

static status encode(const primitives *engine, const u8 *in, size_t in_nbytes, span *out,
                     bool may_nest);

/* Code a stream with repeats in place of the nbytes at `coded`, if that saves an eighth. */
static status try_nesting(const primitives *engine, span stream, u8 *coded, size_t *nbytes,
                          bool *nested) {
    size_t n = (size_t)(stream.end - stream.start), room_nbytes = n + n / 2 + 4096;
    u8 *room = malloc(room_nbytes);
    if (!room)
        return NO_MEMORY;
    span rest = {room, room + room_nbytes};
    status result = encode(engine, stream.start, n, &rest, false);
    if ((*nested = result == OK && 8 * (size_t)(rest.start - room) < 7 * *nbytes))
        memcpy(coded, room, *nbytes = (size_t)(rest.start - room));
    free(room);
    return result;
}

/* Write a section at the start of out, and move that start on. */
static status write_section(const primitives *engine, const section *parts, span *out,
                            bool may_nest) {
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
        if (result == OK && may_nest && nbytes >= NEST_MIN_NBYTES && 4 * nbytes < n)
            result = try_nesting(engine, stream, out->start, &nbytes, &nested);
        if (result != OK)
            return result;
        *flags |= (u8)(nested * FIRST_NESTED_FLAG << k);
        out->start += nbytes;
    }
    size_t nextra = (size_t)(parts->extra.end - parts->extra.start);
    if ((size_t)(out->end - out->start) < nextra)
        return NO_ROOM;
    out->start = (u8 *)memcpy(out->start, parts->extra.start, nextra) + nextra;
    return OK;
}

static status encode(const primitives *engine, const u8 *in, size_t in_nbytes, span *out,
                     bool may_nest) {
    size_t most = MIN(in_nbytes / 4 + 1, SECTION_NMATCHES);
    size_t pitch = NUMBER_MAX_NBYTES * most + 8; /* room for any stream but the literals */
    match *matches = malloc(most * sizeof *matches + NSTREAMS * pitch +
                            MIN(in_nbytes, SECTION_MAX_NLITERALS) + 32);
    finder search;
    status result = start_finder(&search, in, in_nbytes);
    if (!matches)
        result = NO_MEMORY;
    history past = {0};
    for (size_t done = 0; done < in_nbytes && result == OK;) {
        section parts = {.extra.start = (u8 *)(matches + most)};
        for (unsigned k = 0; k < NSTREAMS; k++)
            parts.streams[k].start = parts.extra.start + (NSTREAMS - k) * pitch;
        size_t nmatches = find_matches(&search, matches, most);
        write_literals(matches, nmatches, in + done, in + search.anchor, &parts.streams[LITERALS]);
        write_tokens(matches, nmatches, parts.streams);
        write_distances(matches, nmatches, &past, &parts);
        result = write_section(engine, &parts, out, may_nest);
        done = search.anchor;
    }
    free(search.table);
    free(matches);
    return result;
}

status repeats_encode(const primitives *engine, const u8 *in, size_t in_nbytes, u8 *out,
                      size_t out_nbytes, size_t *stream_nbytes) {
    span rest = {out, out + out_nbytes};
    status result = encode(engine, in, in_nbytes, &rest, true);
    *stream_nbytes = (size_t)(rest.start - out);
    return result;
}
