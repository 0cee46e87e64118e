/* Greedy parsing over two hash tables, which is the idea of zstd's "double fast" strategy.
 * The twin is engine/python/lz77/greedy.py. */
#include "lz77/matching.h"

#define MIN_TABLE_NBITS 10
#define MAX_TABLE_NBITS 16
#define SMALL_NBYTES (1 << 17)
#define LOOKAHEAD 17
#define SHORTEST 4
#define SKIP_SHIFT 7
#define MAX_SKIP 63

/* The search is bound by its number of instructions, which explains much of its form. */

INLINE size_t search(parser *state, match *matches, size_t most, unsigned nbits,
                     unsigned short_nbytes) {
#define LONG_SLOT(word) (table + slot_of(word, 8, nbits))
#define SHORT_SLOT(word) (table + ((size_t)1 << nbits) + slot_of(word, short_nbytes, nbits))
#define REMEMBER(position)                                                                         \
    (word = load64(in + (position)),                                                               \
     *LONG_SLOT(word) = *SHORT_SLOT(word) = stamp_of(word, position))
    const u8 *in = state->in;
    u32 *table = (u32 *)(state + 1);
    size_t n = state->in_nbytes, here = MAX(state->anchor, 1);
    size_t limit = section_limit(state, LOOKAHEAD);
    progress so_far = resume(state, matches);
    const match *full = matches + most;
    while (here < limit) {
        u64 word = load64(in + here);
        size_t by_long = exchange(LONG_SLOT(word), word, here);
        size_t by_short = exchange(SHORT_SLOT(word), word, here), start = here, source;
        if ((u32)(word >> 8) == load32(in + here + 1 - so_far.latest)) {
            source = ++start - so_far.latest;
        } else if (by_long < here) {
            source = by_long;
        } else if (by_short < here) {
            word = load64(in + here + 1);
            by_long = exchange(LONG_SLOT(word), word, here + 1);
            start += by_long < here;
            source = by_long < here ? by_long : by_short;
        } else {
            here += 1 + ((here - so_far.anchor) >> SKIP_SHIFT & MAX_SKIP);
            continue;
        }
        size_t distance = start - source, end = end_of_match(in, n, start, distance);
        if (RARELY(end - start < SHORTEST)) {
            here += 2;
            continue;
        }
        add_match(&so_far, in, start, end, distance);
        if (end < limit && so_far.next < full) {
            REMEMBER(here + 1);
            REMEMBER(here + 2);
            REMEMBER(end - 1);
        }
        while (!RARELY((here = end) >= limit || so_far.next == full) &&
               RARELY(load32(in + here) == load32(in + here - so_far.second_latest)) &&
               load32(in + here + 1) != load32(in + here + 2)) {
            distance = so_far.second_latest;
            if ((end = end_of_match(in, n, here, distance)) < here + SHORTEST)
                break; /* the input has changed */
            REMEMBER(here);
            *so_far.next = (match){0, (u32)(end - here), (u32)distance};
            so_far = (progress){so_far.next + 1, end, distance, so_far.latest, here, here};
        }
        if (RARELY(so_far.next == full))
            break;
    }
    end_section(state, &so_far, here, LOOKAHEAD);
    return (size_t)(so_far.next - matches);
}

INLINE unsigned table_nbits(size_t in_nbytes) {
    return MIN(highest_bit(MAX(in_nbytes, 2 << MIN_TABLE_NBITS) - 1), MAX_TABLE_NBITS);
}

static size_t parse(parser *state, match *matches, size_t most) {
    if (state->in_nbytes < SMALL_NBYTES)
        return search(state, matches, most, table_nbits(state->in_nbytes), 4);
    return search(state, matches, most, MAX_TABLE_NBITS, 5); /* constants free three registers */
}

WITH_AVX2 static size_t parse_with_avx2(parser *state, match *matches, size_t most) {
    return parse(state, matches, most);
}

static parser *start(parser base) {
    parser *state = calloc(1, sizeof base + (2 * sizeof(u32) << table_nbits(base.in_nbytes)));
    return state ? memcpy(state, &base, sizeof base) : NULL;
}

const parser_type greedy_parsing = {start, {parse, parse_with_avx2}};
