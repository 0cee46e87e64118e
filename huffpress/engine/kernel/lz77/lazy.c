/* Lazy parsing, as in gzip: a match is put off while a better one turns up.
 * The twin is engine/python/lz77/lazy.py, which explains the constants.
 *
 * At each position the candidates are the two latest distances and those of the match finder. Each
 * is rated by the bits that it saves, and the best becomes the match in hand. A second search then
 * starts a few bytes before that match's end, and extends its candidates backwards. If one of them
 * starts nearly as early and saves more, it becomes the match in hand, and the step is repeated.
 *
 * The finder's keys are five bytes long, or twelve where a sample shows a small alphabet.
 */
#include "lz77/match_finder.h"
#include "sampling/sampling.h"

#define SHALLOW(key_nbytes) ((finder_shape){1, 4, {{key_nbytes, 4, 17}}})
#define DEEP(key_nbytes) ((finder_shape){1, 12, {{key_nbytes, 12, 16}}})
#define SHORT_KEY_NBYTES 5
#define LONG_KEY_NBYTES 12
#define SAMPLED_MIN_NBYTES (1 << 16)
#define SAMPLE_NRUNS 16
#define SAMPLE_RUN_NKEYS 512
#define SAMPLE_HASH_NBITS 16
#define BYTE_WORTH 5
#define NEW_COST 2
#define LEAST_WORTH 5
#define GOOD_PER_ENTRY 8
#define OVERLAP 3
#define MAX_DELAY 5
#define MAX_BACK 255
#define SKIP_SHIFT 6
#define MAX_SKIP 31

typedef struct {
    match_finder finder;
    bool has_long_keys;
} lazy_parser;

/* About how many different keys a sample of the block holds. */
INLINE unsigned count_keys(const u8 *in, size_t n, unsigned key_nbytes) {
    u64 seen[(1 << SAMPLE_HASH_NBITS) / 64] = {0};
    for (size_t run = 0; run < SAMPLE_NRUNS; run++) {
        const u8 *keys = in + place_in_part(n, SAMPLE_NRUNS, run, SAMPLE_RUN_NKEYS + 8);
        for (size_t i = 0; i < SAMPLE_RUN_NKEYS; i++) {
            size_t hash = slot_of(load64(keys + i), key_nbytes, SAMPLE_HASH_NBITS);
            seen[hash / 64] |= (u64)1 << hash % 64;
        }
    }
    unsigned nkeys = 0;
    for (size_t i = 0; i < sizeof seen / sizeof *seen; i++)
        nkeys += popcount(seen[i]);
    return nkeys;
}

static bool needs_long_keys(const u8 *in, size_t n) {
    return n >= SAMPLED_MIN_NBYTES &&
           2 * count_keys(in, n, SHORT_KEY_NBYTES) < count_keys(in, n, 8);
}

/* A match's worth, its distance and how far it reaches back, packed so that MAX picks the best. */
typedef int64_t rating;

INLINE rating worth_of(rating found) { return found >> 32; }
INLINE size_t distance_of(rating found) { return (u32)found >> 8; }
INLINE size_t back_of(rating found) { return (u8)found; }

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
    rating best = 0;
    for (unsigned age = 0; age < 2; age++) {
        size_t distance = age ? so_far->second_latest : so_far->latest;
        u32 differences = load32(in + here) ^ load32(in + here - distance);
        /* The first search asks for three equal bytes, and the second for four. */
        if (RARELY(differences << (most_back ? 0 : 8) == 0)) {
            rating found = rate(in, n, here, distance, age, most_back, 0);
            best = MAX(best, found);
        }
    }
    for (u32 rest = candidates_in(row, shape.row_width); rest; rest &= rest - 1) {
        size_t distance = row[lowest_bit(rest)] >> TAG_NBITS;
        unsigned cost = NEW_COST + highest_bit(distance);
        rating found = rate(in, n, here, distance, cost, most_back, OVERLAP + 1);
        best = MAX(best, found);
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
        if (worth_of(best) < LEAST_WORTH) {
            here += 1 + ((here - so_far.anchor) >> SKIP_SHIFT & MAX_SKIP);
            continue;
        }
        size_t start = here, end;
        for (;;) {
            end = end_of_match(in, n, here, distance_of(best));
            if (end >= limit)
                break;
            if (end - start >= GOOD_PER_ENTRY * shape.row_width || RARELY(end < here + MIN_LENGTH))
                break; /* it is good enough, or the input has changed */
            here = MAX(here + 1, end - OVERLAP);
            const u32 *next_row = row_at(finder, shape, here) + OVERLAP * shape.row_width;
            for (unsigned j = 0; j < 4; j++) /* the first sources of the search after this match */
                prefetch_close((uintptr_t)in + end - (next_row[j] >> TAG_NBITS));
            rating other =
                best_at(finder, shape, in, n, here, MIN(here - start, MAX_BACK), &so_far);
            size_t delay = here - back_of(other) - start;
            if (delay > MAX_DELAY || worth_of(other) <= worth_of(best) + BYTE_WORTH * (rating)delay)
                break;
            best = other;
            start += delay;
        }
        here = MAX(MAX(end, here), start + MIN_LENGTH); /* `end`, unless the input has changed */
        add_match(&so_far, in, start, here, distance_of(best));
    }
    end_section(state, &so_far, here, FAR_KEY_NBYTES);
    return (size_t)(so_far.next - matches);
}

static size_t parse(parser *state, match *matches, size_t most) {
    bool is_deep = state->how == LAZY_DEEP;
    if (((lazy_parser *)state)->has_long_keys)
        return is_deep ? search(state, DEEP(LONG_KEY_NBYTES), matches, most)
                       : search(state, SHALLOW(LONG_KEY_NBYTES), matches, most);
    return is_deep ? search(state, DEEP(SHORT_KEY_NBYTES), matches, most)
                   : search(state, SHALLOW(SHORT_KEY_NBYTES), matches, most);
}

WITH_AVX2 static size_t parse_with_avx2(parser *state, match *matches, size_t most) {
    return parse(state, matches, most);
}

static parser *start(parser base) {
    /* The size of the tables does not depend on the key. */
    lazy_parser *state = new_finder(base, sizeof *state, base.how == LAZY ? SHALLOW(0) : DEEP(0));
    if (state)
        state->has_long_keys = needs_long_keys(base.in, base.in_nbytes);
    return (parser *)state;
}

const parser_type lazy_parsing = {start, {parse, parse_with_avx2}};
