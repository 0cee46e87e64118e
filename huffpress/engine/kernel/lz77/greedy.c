/* Greedy parsing over two hash tables, which is the idea of zstd's "double fast" strategy.
 * The twin is engine/python/lz77/greedy.py, which explains the constants.
 *
 * One table holds the last position of each key of eight bytes, and one that of each shorter key.
 * At each position the parser takes the first of these that matches:
 *
 *   1. the latest distance, one byte on;
 *   2. the long key's last position;
 *   3. the short key's last position, unless the long key matches one byte on.
 *
 * The match is extended both ways, and a few of the positions that it covers enter the tables. If
 * nothing matches, the step grows with the distance from the last match.
 *
 * The search is bound by its number of instructions. So each entry carries a hash that rules out
 * most false candidates without a load (see matching.h), and the sizes of large tables are
 * constants.
 */
#include "lz77/matching.h"

#define MIN_TABLE_NBITS 10
#define MAX_TABLE_NBITS 16
#define SMALL_NBYTES (1 << 17)
#define LOOKAHEAD 17
#define SHORTEST 4
#define SKIP_SHIFT 7
#define MAX_SKIP 63

typedef struct {
    u32 *entries; /* those for long keys, and then those for short ones */
    unsigned nbits, short_key_nbytes;
} key_tables;

INLINE u32 *long_slot(key_tables tables, u64 word) {
    return tables.entries + slot_of(word, 8, tables.nbits);
}

INLINE u32 *short_slot(key_tables tables, u64 word) {
    return tables.entries + ((size_t)1 << tables.nbits) +
           slot_of(word, tables.short_key_nbytes, tables.nbits);
}

INLINE void remember(key_tables tables, const u8 *in, size_t position) {
    u64 word = load64(in + position);
    u32 stamp = stamp_of(word, position);
    *short_slot(tables, word) = stamp;
    *long_slot(tables, word) = stamp;
}

/* Does the distance before the latest match again at once, as in a table of records? Not where a
 * run of one byte begins: a distance of 1 will cover that whole. */
INLINE bool can_go_back(const u8 *in, size_t here, size_t second_latest) {
    return RARELY(load32(in + here) == load32(in + here - second_latest)) &&
           load32(in + here + 1) != load32(in + here + 2);
}

INLINE size_t search(parser *state, match *matches, size_t most, unsigned nbits,
                     unsigned short_key_nbytes) {
    const u8 *in = state->in;
    key_tables tables = {(u32 *)(state + 1), nbits, short_key_nbytes};
    size_t n = state->in_nbytes, here = MAX(state->anchor, 1);
    size_t limit = section_limit(state, LOOKAHEAD);
    progress so_far = resume(state, matches);
    const match *full = matches + most;
    while (here < limit) {
        u64 word = load64(in + here);
        size_t by_long = exchange(long_slot(tables, word), word, here);
        size_t by_short = exchange(short_slot(tables, word), word, here);
        size_t start = here, source;
        if ((u32)(word >> 8) == load32(in + here + 1 - so_far.latest)) {
            start++;
            source = start - so_far.latest;
        } else if (by_long < here) {
            source = by_long;
        } else if (by_short < here) {
            word = load64(in + here + 1);
            by_long = exchange(long_slot(tables, word), word, here + 1);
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
            remember(tables, in, here + 1);
            remember(tables, in, here + 2);
            remember(tables, in, end - 1);
        }
        here = end;
        while (!RARELY(here >= limit || so_far.next == full) &&
               can_go_back(in, here, so_far.second_latest)) {
            distance = so_far.second_latest;
            end = end_of_match(in, n, here, distance);
            if (end < here + SHORTEST)
                break; /* the input has changed */
            remember(tables, in, here);
            *so_far.next = (match){.length = (u32)(end - here), .distance = (u32)distance};
            so_far = (progress){.next = so_far.next + 1,
                                .anchor = end,
                                .latest = distance,
                                .second_latest = so_far.latest,
                                .last_anchor = here,
                                .replace_up_to = here};
            here = end;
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
