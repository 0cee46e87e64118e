/* Streams to bytes. The twin is engine/python/lz77/decode.py.
 *
 * Every number that steers a copy is read once, into memory of our own, and
 * checked there. So a payload that changes meanwhile can only spoil the result. */
#include "lz77/lz77.h"

#define BATCH 256    /* matches; their numbers stay in the first-level cache */
#define LOOKAHEAD 16 /* matches; copying so many takes about as long as a cache miss */
#define MAX_EXTRA_NBITS 24
#define OVERSHOOT 32 /* how far a fast copy may go past its end */

typedef struct {
    const u8 *next, *end;
} cursor;

/* The next matches, worked out before any is copied: that keeps unpredictable
 * branches away from the copies, whose cache misses can then overlap. */
typedef struct {
    u32 runs[BATCH + LOOKAHEAD], lengths[BATCH + LOOKAHEAD], distances[NRECENT + BATCH + LOOKAHEAD];
    u64 run_excess, length_excess; /* the sums of what did not fit in the tokens */
} batch;

static bool get_number(cursor *in, u32 *number) {
    *number = 0;
    for (u32 i = 0, weight = 1; i < NUMBER_MAX_NBYTES && in->next < in->end; i++) {
        u8 byte = *in->next++;
        *number += byte * weight;
        if (byte < NUMBER_GOES_ON)
            return true;
        weight *= NUMBER_BASE;
    }
    return false;
}

/* Where a token's field is all ones, add the next number of a stream. */
INLINE bool add_excess(const u8 *tokens, size_t n, u8 field, cursor *stream, u32 *numbers,
                       u64 *sum) {
    const u8 *next = stream->next;
    u64 total = 0;
    for (size_t i = 0; i < n; i += 64)
        for (u64 places = places_of(tokens + i, n - i, field, field); places;
             places &= places - 1) {
            u32 excess = *next;
            if (RARELY(excess >= NUMBER_GOES_ON || next == stream->end)) {
                stream->next = next;
                if (!get_number(stream, &excess))
                    return false;
                next = stream->next - 1;
            }
            next++;
            numbers[i + lowest_bit(places)] += excess;
            total += excess;
        }
    stream->next = next;
    *sum = total;
    return true;
}

static bool read_tokens(cursor *streams, size_t n, batch *__restrict out) {
    const u8 *__restrict tokens = streams[TOKENS].next;
    for (size_t i = 0; i < n; i++) {
        out->runs[i] = tokens[i] & LONG_RUN;
        out->lengths[i] = MIN_LENGTH + (u32)(tokens[i] >> RUN_NBITS);
    }
    streams[TOKENS].next += n;
    return add_excess(tokens, n, LONG_RUN, &streams[RUNS], out->runs, &out->run_excess) &&
           add_excess(tokens, n, LONG_LENGTH << RUN_NBITS, &streams[LENGTHS], out->lengths,
                      &out->length_excess);
}

/* What each code adds to its extra bits. A code too large for any block gives such a distance. */
typedef struct {
    unsigned low_nbits;
    u32 bases[NSYMBOLS], masks[NSYMBOLS];
    u8 nbits[NSYMBOLS];
} distance_codes;

static void list_distance_codes(unsigned low_nbits, distance_codes *out) {
    u32 nlows = 1u << low_nbits;
    out->low_nbits = low_nbits;
    for (u32 code = 0; code < NSYMBOLS; code++) {
        u32 number = MAX(code, NRECENT) - NRECENT;
        u32 nbits = MIN(number >> low_nbits, MAX_EXTRA_NBITS);
        out->bases[code] = (nlows << nbits) + (number & (nlows - 1)) - (nlows - 1);
        out->masks[code] = (nlows << nbits) - nlows;
        out->nbits[code] = (u8)nbits;
    }
}

/* Reading low_nbits early leaves the extra bits where they belong in a distance. Two distances
 * come from each word, so an odd one at the end has a partner, which is ignored. */
static void read_distances(const u8 *codes, size_t n, const distance_codes *table,
                           bit_reader *extra, u32 *distances) {
    enum { MOST = BATCH * MAX_EXTRA_NBITS / 8 + 16 };
    u8 padded[MOST];
    size_t index = extra->position / 8, lead = 8 - table->low_nbits;
    size_t position = lead + extra->position % 8, nleft = extra->in_nbytes - index + 1;
    const u8 *bits = extra->in + index - 1; /* a section's header comes before */
    if (nleft < MOST) {
        memset(padded, 0, MOST);
        bits = memcpy(padded, bits, nleft);
    }
    for (size_t i = 0; i < n; i += 2) {
        size_t first = codes[i], second = codes[i + 1];
        u64 word = load64(bits + position / 8) >> position % 8;
        distances[i] = table->bases[first] + ((u32)word & table->masks[first]);
        word >>= table->nbits[first];
        distances[i + 1] = table->bases[second] + ((u32)word & table->masks[second]);
        position += (size_t)table->nbits[first] + table->nbits[second];
    }
    position -= lead + (n % 2 ? table->nbits[codes[n]] : 0);
    extra->position = 8 * index + position;
    for (size_t i = 0; i < n; i += 64)
        for (u64 places = places_of(codes + i, n - i, (u8)-NRECENT, 0); places;
             places &= places - 1) {
            size_t k = i + lowest_bit(places);
            distances[k] = *(distances + k - 1 - codes[k]);
        }
}

/* A match that overlaps its source, less than 16 bytes back, repeats a pattern.
 * That is kept in registers: reading back what was just stored would stall. */
static void repeat_pattern(u8 *out, size_t distance, size_t length) {
    static const u8 steps[16] = {0, 16, 16, 15, 16, 15, 12, 14, 16, 9, 10, 11, 12, 13, 14, 15};
    assert(distance > 0 && distance < 16);
    u64 low = load64(out - distance), high = load64(out - distance + 8);
    if (distance <= 8) {
        low &= ~(u64)0 >> (64 - 8 * distance);
        for (size_t nbits = 8 * distance; nbits < 64; nbits *= 2)
            low |= low << nbits;
        size_t phase = 8 * (8 % distance);
        high = low >> phase | low << (8 * distance - phase) % 64;
    }
    for (size_t i = 0; i < length; i += steps[distance]) {
        store64(out + i, low);
        store64(out + i + 8, high);
    }
}

typedef struct {
    u8 *start, *next, *end;
} output;

/* Copy from byte 16 on, and up to OVERSHOOT bytes too many. */
INLINE void copy_rest(u8 *out, const u8 *in, size_t n) {
    size_t i = 16;
    do {
        copy16(out + i, in + i);
        copy16(out + i + 16, in + i + 16);
    } while ((i += 32) < n);
}

/* Sources are often out of the cache. Take and return the address where
 * a match's literals go. Nothing has been checked yet, and past a batch's end all is stale, which
 * is no harm to a hint. */
INLINE uintptr_t prefetch_source(const batch *matches, size_t i, uintptr_t out) {
    out += matches->runs[i];
    prefetch_close(out - matches->distances[NRECENT + i]);
    return out + matches->lengths[i];
}

/* Copy exactly, at the end of the output. What can be copied of a match doubles each time. */
static u8 *copy_exactly(u8 *out, const u8 *literal, size_t run, size_t distance, size_t length) {
    memcpy(out, literal, run);
    out += run;
    for (const u8 *source = out - distance; length;) {
        size_t size = MIN(length, (size_t)(out - source));
        memcpy(out, source, size);
        out += size;
        length -= size;
    }
    return out;
}

/* Unless it is `near_end`, the caller has made sure that the output has room. */
INLINE status copy_matches(const batch *matches, size_t n, cursor *literals, output *to,
                           bool near_end) {
    const u8 *literal = literals->next;
    u8 *start = to->start, *out = to->next, *end = to->end;
    uintptr_t ahead = (uintptr_t)out;
    for (size_t i = 0; i < LOOKAHEAD; i++)
        ahead = prefetch_source(matches, i, ahead);
    for (size_t i = 0; i < n; i++) {
        ahead = prefetch_source(matches, i + LOOKAHEAD, ahead);
        size_t run = matches->runs[i], length = matches->lengths[i];
        size_t distance = matches->distances[NRECENT + i];
        if (near_end && run + length + OVERSHOOT > (size_t)(end - out)) {
            if (distance > (size_t)(out - start) + run)
                return BAD_DISTANCE;
            if (run + length > (size_t)(end - out))
                return BAD_SIZE;
            out = copy_exactly(out, literal, run, distance, length);
            literal += run;
            continue;
        }
        assert(run + length + OVERSHOOT <= (size_t)(end - out) && distance > 0);
        assert(literal + run <= literals->end + LONG_RUN * BATCH);
        copy16(out, literal);
        if (RARELY(run > 16))
            copy_rest(out, literal, run);
        out += run;
        literal += run;
        if (RARELY(distance > (size_t)(out - start)))
            return BAD_DISTANCE;
        if (RARELY(distance < 16) && distance < length) {
            repeat_pattern(out, distance, length);
        } else {
            copy16(out, out - distance);
            if (RARELY(length > 16))
                copy_rest(out, out - distance, length);
        }
        out += length;
    }
    literals->next = literal;
    to->next = out;
    return literal > literals->end ? BAD_SIZE : OK;
}

/* The literals are followed by as many spare bytes as a batch's tokens can ask for, so it is
 * enough to check the excess before and the total after. */
static status copy_batch(const batch *matches, size_t n, cursor *literals, output *to) {
    if (matches->run_excess > (size_t)(literals->end - literals->next))
        return BAD_SIZE;
    u64 most =
        matches->run_excess + matches->length_excess + n * (LONG_RUN + MIN_LENGTH + LONG_LENGTH);
    if (most + OVERSHOOT > (size_t)(to->end - to->next))
        return copy_matches(matches, n, literals, to, true);
    return copy_matches(matches, n, literals, to, false);
}

/* Carry out a section's streams. Its extra bits begin `in`, which is moved past them. */
static status run_section(cursor *streams, unsigned low_nbits, cursor *in, batch *matches,
                          output *out) {
    bit_reader extra = {in->next, (size_t)(in->end - in->next), 0};
    distance_codes table;
    list_distance_codes(low_nbits, &table);
    while (streams[TOKENS].next < streams[TOKENS].end) {
        size_t n = MIN((size_t)(streams[TOKENS].end - streams[TOKENS].next), BATCH);
        if (!read_tokens(streams, n, matches))
            return BAD_SIZE;
        read_distances(streams[DISTANCES].next, n, &table, &extra, matches->distances + NRECENT);
        streams[DISTANCES].next += n;
        status result =
            overrun(&extra) ? ENDS_EARLY : copy_batch(matches, n, &streams[LITERALS], out);
        if (result != OK)
            return result;
        memmove(matches->distances, matches->distances + n, NRECENT * sizeof(u32));
    }
    size_t rest = (size_t)(streams[LITERALS].end - streams[LITERALS].next), nbytes = 0;
    if (streams[RUNS].next != streams[RUNS].end || streams[LENGTHS].next != streams[LENGTHS].end ||
        rest > (size_t)(out->end - out->next))
        return BAD_SIZE;
    memcpy(out->next, streams[LITERALS].next, rest);
    out->next += rest;
    status result = finish_reading(&extra, &nbytes);
    if (result == OK)
        in->next += nbytes;
    return result;
}

WITH_AVX2 static status run_section_with_avx2(cursor *streams, unsigned low_nbits, cursor *in,
                                              batch *matches, output *out) {
    return run_section(streams, low_nbits, in, matches, out);
}

static status decode(const primitives *engine, cursor *in, u8 *out, size_t out_nbytes,
                     bool may_nest);

static status read_stream(const primitives *engine, cursor *in, u8 *out, size_t n, bool nested) {
    if (nested)
        return decode(engine, in, out, n, false);
    size_t nbytes = 0;
    status result =
        n ? huffman_decode(engine, in->next, (size_t)(in->end - in->next), out, n, &nbytes) : OK;
    if (result == OK)
        in->next += nbytes;
    return result;
}

/* The sizes are checked against the output that is left before they claim any memory. */
static status read_section(const primitives *engine, cursor *in, batch *matches, output *out,
                           bool may_nest) {
    u32 sizes[NSTREAMS];
    for (unsigned k = 0; k < DISTANCES; k++)
        if (!get_number(in, &sizes[k]))
            return in->next == in->end ? ENDS_EARLY : BAD_SIZE;
    if (in->next == in->end)
        return ENDS_EARLY;
    unsigned flags = *in->next++;
    sizes[DISTANCES] = sizes[TOKENS];
    size_t nmatches = sizes[TOKENS], least = sizes[LITERALS] + MIN_LENGTH * nmatches;
    if (least == 0 || least > (size_t)(out->end - out->next) ||
        MAX(sizes[RUNS], sizes[LENGTHS]) > NUMBER_MAX_NBYTES * nmatches ||
        MAX(sizes[RUNS], sizes[LENGTHS]) > (size_t)(out->end - out->next) ||
        flags >= (may_nest ? FIRST_NESTED_FLAG << NSTREAMS : FIRST_NESTED_FLAG))
        return BAD_SIZE;

    size_t total = VECTOR + LONG_RUN * BATCH + OVERSHOOT + 64; /* to align, and to read too far */
    for (unsigned k = 0; k < NSTREAMS; k++)
        total += whole_vectors(sizes[k]);
    u8 *memory = malloc(total);
    if (!memory)
        return NO_MEMORY;
    cursor streams[NSTREAMS];
    status result = OK;
    u8 *room = vector_aligned(memory);
    for (unsigned k = 0; k < NSTREAMS && result == OK; k++) {
        streams[k] = (cursor){room, room + sizes[k]};
        result = read_stream(engine, in, room, sizes[k], flags & FIRST_NESTED_FLAG << k);
        room[sizes[k]] = 0; /* is read, but not used */
        room += whole_vectors(sizes[k]);
    }
    if (result == OK)
        result = (engine->has_avx2 ? run_section_with_avx2
                                   : run_section)(streams, flags & MAX_LOW_NBITS, in, matches, out);
    free(memory);
    return result;
}

static status decode(const primitives *engine, cursor *in, u8 *out, size_t out_nbytes,
                     bool may_nest) {
    output to = {out, out, out + out_nbytes};
    batch matches = {.run_excess = 0};
    for (unsigned i = 0; i < NRECENT; i++)
        matches.distances[i] = 1;
    status result = OK;
    while (to.next < to.end && result == OK)
        result = read_section(engine, in, &matches, &to, may_nest);
    return result;
}

status lz77_decode(const primitives *engine, const u8 *in, size_t in_nbytes, u8 *out,
                   size_t out_nbytes, size_t *stream_nbytes) {
    cursor rest = {in, in + in_nbytes};
    status result = decode(engine, &rest, out, out_nbytes, true);
    *stream_nbytes = (size_t)(rest.next - in);
    return result;
}
