/* Greedy parsing over two hash tables, which is the idea of zstd's "double fast" strategy.
 * The twin is engine/python/lz77/greedy.py. */
#include "lz77/matching.h"

#define MIN_TABLE_NBITS 8
#define MAX_TABLE_NBITS 16
#define SMALL_NBYTES (1 << 17)
#define LOOKAHEAD 17
#define SHORTEST 4
#define SKIP_SHIFT 7
#define MAX_SKIP 63
#define SWALLOW_SLACK 2

/* The search is bound by its number of instructions, which explains much of its form. */

/* Remember a position, and return the one that it replaces. */
INLINE u32 exchange(u32 *slot, u64 word, size_t position) {
    u32 source = *slot - salt_of(word);
    *slot = stamp_of(word, position);
    return source;
}

status start_finder(finder *state, const u8 *in, size_t in_nbytes) {
    unsigned nbits = MIN(MAX(highest_bit(in_nbytes | 1) + 1, MIN_TABLE_NBITS), MAX_TABLE_NBITS);
    *state = (finder){in, in_nbytes, 0, 1, 1, nbits, calloc((size_t)2 << nbits, sizeof(u32))};
    return state->table ? OK : NO_MEMORY;
}

INLINE size_t search(finder *state, match *matches, size_t most, unsigned nbits,
                     unsigned short_nbytes) {
#define LONG_SLOT(word) (table + slot_of(word, 8, nbits))
#define SHORT_SLOT(word) (table + ((size_t)1 << nbits) + slot_of(word, short_nbytes, nbits))
#define REMEMBER(slot, position)                                                                   \
    (*slot(load64(in + (position))) = stamp_of(load64(in + (position)), position))
#define REMEMBER_BOTH(position)                                                                    \
    (word = load64(in + (position)),                                                               \
     *LONG_SLOT(word) = *SHORT_SLOT(word) = stamp_of(word, position))
    const u8 *in = state->in;
    u32 *table = state->table;
    size_t n = state->in_nbytes, anchor = state->anchor, here = MAX(anchor, 1);
    size_t limit = MIN(n - MIN(n, LOOKAHEAD), anchor + SPAN_NBYTES);
    size_t latest = state->latest, second_latest = state->second_latest;
    size_t last_anchor = anchor, swallow_at = 0; /* no match starts at 0 */
    match *next = matches, *full = matches + most;
    while (here < limit) {
        u64 word = load64(in + here);
        size_t by_long = exchange(LONG_SLOT(word), word, here);
        size_t by_short = exchange(SHORT_SLOT(word), word, here), start = here, source;
        if ((u32)(word >> 8) == load32(in + here + 1 - latest)) {
            source = ++start - latest;
        } else if (by_long < here) {
            source = by_long;
        } else if (by_short < here) {
            word = load64(in + here + 1);
            by_long = exchange(LONG_SLOT(word), word, here + 1);
            start += by_long < here;
            source = by_long < here ? by_long : by_short;
        } else {
            here += 1 + ((here - anchor) >> SKIP_SHIFT & MAX_SKIP);
            continue;
        }
        size_t distance = start - source, end = end_of_match(in, n, start, distance);
        if (RARELY(end - start < SHORTEST)) {
            here += 2;
            continue;
        }

        start = start_of_match(in, start, distance, &last_anchor);
        if (RARELY(start <= swallow_at)) {
            next--;
            anchor = last_anchor;
            latest = second_latest;
        }
        start = MAX(start, anchor);
        assert(next < full && distance >= 1 && distance <= start && start + SHORTEST <= end);
        *next++ = (match){(u32)(start - anchor), (u32)(end - start), (u32)distance};
        swallow_at = start + (distance == latest ? 0 : SWALLOW_SLACK);
        second_latest = distance == latest ? second_latest : latest;
        latest = distance;
        last_anchor = anchor;
        anchor = end;
        if (RARELY(end >= limit || next == full))
            break;

        REMEMBER_BOTH(here + 2);
        REMEMBER(LONG_SLOT, end - 2);
        REMEMBER(SHORT_SLOT, end - 1);
        while (RARELY(load32(in + anchor) == load32(in + anchor - second_latest)) &&
               load32(in + anchor + 1) != load32(in + anchor + 2)) {
            distance = second_latest;
            end = end_of_match(in, n, anchor, distance);
            if (end < anchor + SHORTEST) /* the input has changed */
                break;
            REMEMBER_BOTH(anchor);
            *next++ = (match){0, (u32)(end - anchor), (u32)distance};
            second_latest = latest;
            latest = distance;
            swallow_at = last_anchor = anchor;
            anchor = end;
            if (end >= limit || next == full)
                goto done;
        }
        here = anchor;
    }
done:
    anchor = MAX(anchor, here);
    state->anchor = anchor + LOOKAHEAD < n ? anchor : n;
    state->latest = latest;
    state->second_latest = second_latest;
    return (size_t)(next - matches);
}

INLINE size_t find(finder *state, match *matches, size_t most) {
    if (state->in_nbytes < SMALL_NBYTES)
        return search(state, matches, most, state->table_nbits, 4);
    return search(state, matches, most, MAX_TABLE_NBITS, 5); /* constants free three registers */
}

WITH_AVX2 static size_t find_with_avx2(finder *state, match *matches, size_t most) {
    return find(state, matches, most);
}

size_t find_matches(const primitives *engine, finder *state, match *matches, size_t most) {
    return engine->has_avx2 ? find_with_avx2(state, matches, most) : find(state, matches, most);
}
