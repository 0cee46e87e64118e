/* Lazy parsing, as in gzip: a match is put off while a better one turns up.
 * The twin is engine/python/lz77/lazy.py. */
#include "lz77/match_finder.h"

#define SHALLOW ((finder_shape){1, 4, {{5, 4, 17}}})
#define DEEP ((finder_shape){1, 12, {{5, 12, 16}}})
#define BYTE_WORTH 5
#define NEW_COST 2
#define LEAST_WORTH 5
#define GOOD_PER_ENTRY 8
#define OVERLAP 3
#define MAX_DELAY 5
#define MAX_BACK 255
#define SKIP_SHIFT 6
#define MAX_SKIP 31

/* A match's worth, its distance and how far it reaches back, packed so that MAX picks the best. */
typedef int64_t rating;

/* Only a match of `shortest` bytes from here on gets a rating above 0. */
INLINE rating rate(const u8 *in, size_t n, size_t here, size_t distance, unsigned cost,
                   size_t most_back, size_t shortest) {
    size_t length = end_of_match(in, n, here, distance) - here;
    size_t back = most_back ? length_back(in, here, distance, most_back) : 0;
    u64 worth = BYTE_WORTH * (length + back) - cost;
    return length < shortest ? 0 : (rating)(worth << 32 | distance << 8 | back);
}

INLINE rating best_at(match_finder *finder, finder_shape shape, const u8 *in, size_t n, size_t here,
                      size_t most_back, const progress *so_far) {
    const u32 *row = row_at(finder, shape, here);
    rating best = 0, found;
    for (unsigned age = 0; age < 2; age++) {
        size_t distance = age ? so_far->second_latest : so_far->latest;
        if (RARELY(!((load32(in + here) ^ load32(in + here - distance)) << (most_back ? 0 : 8))))
            found = rate(in, n, here, distance, age, most_back, 0), best = MAX(best, found);
    }
    for (u32 rest = candidates_in(row, shape.row_width); rest; rest &= rest - 1) {
        size_t distance = row[lowest_bit(rest)] >> TAG_NBITS;
        unsigned cost = NEW_COST + highest_bit(distance);
        found = rate(in, n, here, distance, cost, most_back, OVERLAP + 1), best = MAX(best, found);
    }
    return best;
}

INLINE size_t search(parser *state, finder_shape shape, match *matches, size_t most) {
    match_finder *finder = (match_finder *)state;
    progress so_far = resume(state, matches);
    const u8 *in = state->in;
    size_t n = state->in_nbytes, here = MAX(state->anchor, 1);
    size_t limit = section_limit(state, FAR_KEY_NBYTES);
    while (here < limit && so_far.next < matches + most) {
        rating best = best_at(finder, shape, in, n, here, 0, &so_far);
        if (best >> 32 < LEAST_WORTH) {
            here += 1 + ((here - so_far.anchor) >> SKIP_SHIFT & MAX_SKIP);
            continue;
        }
        size_t start = here, end;
        while ((end = end_of_match(in, n, here, (u32)best >> 8)) < limit) {
            if (end - start >= GOOD_PER_ENTRY * shape.row_width || RARELY(end < here + MIN_LENGTH))
                break; /* it is good enough, or the input has changed */
            here = MAX(here + 1, end - OVERLAP);
            const u32 *next_row = row_at(finder, shape, here) + OVERLAP * shape.row_width;
            for (unsigned j = 0; j < 4; j++) /* the first sources of the search after this match */
                prefetch_close((uintptr_t)in + end - (next_row[j] >> TAG_NBITS));
            rating other =
                best_at(finder, shape, in, n, here, MIN(here - start, MAX_BACK), &so_far);
            size_t delay = here - (u8)other - start;
            if (delay > MAX_DELAY || other >> 32 <= (best >> 32) + BYTE_WORTH * (rating)delay)
                break;
            best = other;
            start += delay;
        }
        here = MAX(MAX(end, here), start + MIN_LENGTH); /* `end`, unless the input has changed */
        add_match(&so_far, in, start, here, (u32)best >> 8);
    }
    end_section(state, &so_far, here, FAR_KEY_NBYTES);
    return (size_t)(so_far.next - matches);
}

static size_t parse(parser *state, match *matches, size_t most) {
    return state->how == LAZY ? search(state, SHALLOW, matches, most)
                              : search(state, DEEP, matches, most);
}

WITH_AVX2 static size_t parse_with_avx2(parser *state, match *matches, size_t most) {
    return parse(state, matches, most);
}

static parser *start(parser base) {
    return new_finder(base, sizeof(match_finder), base.how == LAZY ? SHALLOW : DEEP);
}

const parser_type lazy_parsing = {start, {parse, parse_with_avx2}};
