/* Optimal parsing: the cheapest path by price, after Storer and Szymanski (1982), with prices that
 * adapt as in LZMA. The twin is engine/python/lz77/optimal.py, which explains the constants.
 *
 * The block is parsed in stretches of a few thousand bytes. Each position of a stretch is a node. A
 * literal leads to the next node, and a match to the node at which it ends. The nodes are visited
 * in order, and each offers its literal and its matches to the later ones, which keep the cheapest
 * way that reaches them. The path is then read backwards from the last node.
 *
 * A symbol's price is its information content by the counts of the paths taken so far. Prices are
 * integers, so all machines agree. A very long match ends the stretch, and is taken at once.
 */
#include "lz77/match_finder.h"
#include "simd/generic.h"

#define SHAPE ((finder_shape){5, 36, {{3, 4, 14}, {4, 8, 16}, {6, 8, 18}, {9, 8, 18}, {16, 8, 18}}})
#define BACKWARD_KEY_NBYTES 6
#define STRETCH 4096
#define NICE_LENGTH 256
#define BIT 32
#define TOKEN_BIAS 8
#define HOPELESS (2 * BIT)
#define RENEWAL_NBYTES 2048
#define MEMORY 8192
#define PRIOR_NBYTES 1024

#define LANES 8 /* lengths that one vector offers */
#define NNODES (STRETCH + NICE_LENGTH + 2 * LANES)

/* A way to a node is its cost times this, plus the length of its last match, or 0 for a literal.
 * No literal costs over 20 bits, so a stretch fits. */
#define PER_COST 512

typedef struct {
    match_finder finder;
    u32 counts[NSTREAMS][NSYMBOLS];
    int32_t prices[NSTREAMS][NSYMBOLS], run_prices[LONG_RUN + 1];
    int32_t match_ways[LONG_RUN + 1][NICE_LENGTH + LANES]; /* by run and length: what they add */
    size_t renew_at;
    int32_t ways[NNODES];
    u32 distances[NNODES], runs[NNODES], recent[STRETCH][NRECENT];
} optimal_parser;

INLINE int32_t cost_of(int32_t way) { return (way & -PER_COST) / PER_COST; }
INLINE u32 length_of(int32_t way) { return way & (PER_COST - 1); }
INLINE int32_t log_price(u32 count) { return (int32_t)(scaled_log2(count) / (ONE_BIT / BIT)); }

INLINE size_t first_byte(size_t number) {
    return number < NUMBER_GOES_ON ? number : NUMBER_GOES_ON + number % NUMBER_BASE;
}

INLINE unsigned code_of(size_t distance) {
    size_t shifted = distance + low_bits(MAX_LOW_NBITS);
    unsigned nbits = highest_bit(shifted >> MAX_LOW_NBITS);
    return NRECENT + (nbits << MAX_LOW_NBITS | (shifted & low_bits(MAX_LOW_NBITS)));
}

static void renew_prices(optimal_parser *state) {
    for (unsigned k = 0; k < NSTREAMS; k++) {
        u32 *counts = state->counts[k], total = NSYMBOLS;
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            total += counts[symbol];
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
            state->prices[k][symbol] = MAX(log_price(total) - log_price(counts[symbol] + 1), BIT);
            counts[symbol] -= total > MEMORY ? counts[symbol] / 4 : 0;
        }
    }
    for (unsigned run = 0; run <= LONG_RUN; run++) {
        u32 total = 1;
        for (unsigned token = run; token < NSYMBOLS; token += LONG_RUN + 1)
            total += state->counts[TOKENS][token];
        state->run_prices[run] = -log_price(total);
        for (int32_t length = MIN_LENGTH; length < NICE_LENGTH; length++) {
            int32_t excess = length - MIN_LENGTH - LONG_LENGTH;
            int32_t price = state->prices[TOKENS][token_of(run, length)] + TOKEN_BIAS +
                            state->run_prices[0] - state->run_prices[run];
            price += excess < 0 ? 0 : state->prices[LENGTHS][excess];
            state->match_ways[run][length] = price * PER_COST + length;
        }
    }
}

INLINE int32_t run_price(const optimal_parser *state, size_t run) {
    return state->run_prices[MIN(run, LONG_RUN)] +
           (run < LONG_RUN ? 0 : state->prices[RUNS][first_byte(run - LONG_RUN)]);
}

/* Offer the lengths from `least` to `most` of a match that starts at node i. */
INLINE void relax(optimal_parser *state, size_t i, size_t least, size_t most, u32 distance,
                  int32_t price) {
    assert(least >= MIN_LENGTH && most < NICE_LENGTH);
    int32_t base = (cost_of(state->ways[i]) + price) * PER_COST;
    for (size_t first = least; first <= most; first += LANES) {
        const int32_t *__restrict added = state->match_ways[MIN(state->runs[i], LONG_RUN)] + first;
        int32_t *__restrict ways = state->ways + i + first, nleft = (int32_t)(most - first);
        u32 *__restrict distances = state->distances + i + first;
#pragma GCC unroll 1 /* so that it is vectorised */
        for (int32_t j = 0; j < LANES; j++) {
            int32_t way = base + added[j], cheaper = -((j <= nleft) & (way < ways[j]));
            ways[j] ^= (ways[j] ^ way) & cheaper;
            distances[j] ^= (distances[j] ^ distance) & (u32)cheaper;
        }
    }
}

/* Offer the matches at node i. Return the distance of one of NICE_LENGTH, or else 0. */
INLINE u32 offer_matches(optimal_parser *state, size_t i, size_t here, const u32 *recent) {
    const u8 *in = state->finder.base.in;
    const u32 *row = row_at(&state->finder, SHAPE, here);
    size_t n = state->finder.base.in_nbytes, longest = MIN_LENGTH - 1;
    u32 word = load32(in + here);
    u32 ages = 0; /* bit j: three bytes match at the recent distance of age j */
    for (unsigned age = NRECENT; age--;)
        ages = 2 * ages + !((word ^ load32(in + here - recent[age])) << 8);
    for (; ages; ages &= ages - 1) {
        u32 age = lowest_bit(ages);
        size_t length = end_of_match(in, n, here, recent[age]) - here;
        if (length >= NICE_LENGTH)
            return recent[age];
        relax(state, i, longest + 1, length, recent[age], state->prices[DISTANCES][age]);
        longest = MAX(longest, length);
    }
#pragma GCC unroll 8
    for (unsigned k = 0; k < SHAPE.ntables; row += SHAPE.tables[k++].width) {
        size_t enough = k + 1 < SHAPE.ntables ? SHAPE.tables[k + 1].key_nbytes - 1 : NICE_LENGTH;
        u32 rest = candidates_in(row, SHAPE.tables[k].width);
        for (; rest && longest < enough; rest &= rest - 1) {
            u32 distance = row[lowest_bit(rest)] >> TAG_NBITS;
            size_t length = end_of_match(in, n, here, distance) - here;
            if (length <= longest)
                continue;
            if (length >= NICE_LENGTH)
                return distance;
            unsigned code = code_of(distance), nbits = (code - NRECENT) >> MAX_LOW_NBITS;
            int32_t price = state->prices[DISTANCES][code] + BIT * (int32_t)nbits;
            relax(state, i, longest + 1, length, distance, price);
            if (SHAPE.tables[k].key_nbytes >= BACKWARD_KEY_NBYTES) {
                size_t back = length_back(in, here, distance, MIN(i, NICE_LENGTH - 1 - length));
                size_t least = MAX(length + 1, MIN_LENGTH + LANES) - LANES;
                if (back)
                    relax(state, i - back, back + least, back + length, distance, price);
            }
            longest = length;
        }
    }
    return 0;
}

INLINE const u32 *push_recent(u32 *to, const u32 *from, u32 distance) {
    memmove(to + 1, from, (NRECENT - 1) * sizeof *to);
    to[0] = distance;
    return to;
}

/* Find the cheapest way to each node of a stretch, and return the last node. */
INLINE size_t find_ways(optimal_parser *state, size_t start, size_t size) {
    int32_t *ways = state->ways;
    for (size_t i = 0; i < NICE_LENGTH + LANES; i++)
        ways[i] = i ? INT32_MAX : 0;
    const u32 *recent = state->recent[0];
    for (size_t i = 0; i < size; i++) {
        ways[i + NICE_LENGTH + LANES] = INT32_MAX;
        size_t from = i - length_of(ways[i]);
        if (from < i) /* the recent distances are kept at the nodes where a match ends */
            recent =
                push_recent(state->recent[i], state->recent[from - MIN(state->runs[from], from)],
                            state->distances[i]);
        if (i)
            state->runs[i] = from < i ? 0 : state->runs[i - 1] + 1;
        size_t run = state->runs[i];
        int32_t cost = cost_of(ways[i]), next_cost = cost_of(ways[i + 1]);
        int32_t price = state->prices[LITERALS][state->finder.base.in[start + i]] +
                        run_price(state, run + 1) - run_price(state, run);
        ways[i + 1] = MIN(ways[i + 1], (cost + price) * PER_COST);
        if (next_cost + HOPELESS <= cost)
            continue;
        u32 nice = offer_matches(state, i, start + i, recent);
        if (nice) {
            ways[i + NICE_LENGTH] = NICE_LENGTH;
            state->distances[i + NICE_LENGTH] = nice;
            return i + NICE_LENGTH;
        }
    }
    return size;
}

/* List the matches on the way to node i, from the last to the first, and return how many. */
INLINE size_t trace_back(const optimal_parser *state, size_t i, match *path) {
    size_t nsteps = 0;
    while (i) {
        u32 length = length_of(state->ways[i]);
        if (length)
            path[nsteps++] = (match){state->runs[i - length], length, state->distances[i]};
        i -= MAX(length, 1);
    }
    return nsteps;
}

static void count_match(optimal_parser *state, const u8 *literals, match found) {
    u32(*counts)[NSYMBOLS] = state->counts, *recent = state->recent[0], age = 0;
    for (size_t i = 0; i < MIN(found.run, STRETCH); i++)
        counts[LITERALS][literals[i]]++;
    counts[TOKENS][token_of(found.run, found.length)]++;
    if (found.run >= LONG_RUN)
        counts[RUNS][first_byte(found.run - LONG_RUN)]++;
    if (found.length >= MIN_LENGTH + LONG_LENGTH)
        counts[LENGTHS][first_byte(found.length - MIN_LENGTH - LONG_LENGTH)]++;
    while (age < NRECENT && recent[age] != found.distance)
        age++;
    counts[DISTANCES][age < NRECENT ? age : code_of(found.distance)]++;
    push_recent(recent, recent, found.distance);
}

static size_t parse(parser *base, match *matches, size_t most) {
    optimal_parser *state = (optimal_parser *)base;
    size_t n = base->in_nbytes, anchor = base->anchor, here = MAX(anchor, 1);
    size_t limit = section_limit(base, FAR_KEY_NBYTES);
    match *next = matches;
    while (here < limit && (size_t)(next - matches) + MIN(NNODES, n - here) / MIN_LENGTH < most) {
        if (here >= state->renew_at) {
            renew_prices(state);
            state->renew_at = here + MIN(here / 4, RENEWAL_NBYTES);
        }
        state->runs[0] = (u32)(here - anchor);
        size_t size = MIN(MIN(NICE_LENGTH + here / 4, STRETCH), limit - here);
        size_t last = find_ways(state, here, size);
        match path[NNODES / MIN_LENGTH];
        size_t nsteps = trace_back(state, last, path);
        here += last;
        if (length_of(state->ways[last]) && here + 16 <= n) { /* it may go on past the stretch */
            size_t end = end_of_match(base->in, n, here, path->distance);
            path->length += (u32)(end - here);
            here = end;
        }
        while (nsteps) {
            match step = path[--nsteps];
            count_match(state, base->in + anchor, step);
            *next++ = step;
            anchor += step.run + step.length;
        }
    }
    base->anchor = here + FAR_KEY_NBYTES < n ? here : n;
    return (size_t)(next - matches);
}

WITH_AVX2 static size_t parse_with_avx2(parser *state, match *matches, size_t most) {
    return parse(state, matches, most);
}

static parser *start(parser base) {
    optimal_parser *state = new_finder(base, sizeof *state, SHAPE);
    if (!state)
        return NULL;
    /* The first counts favour short runs, short matches and the latest distances. */
    for (size_t i = 0; i < MIN(base.in_nbytes, PRIOR_NBYTES); i++)
        state->counts[LITERALS][base.in[i]]++;
    for (unsigned j = 0; j < NSYMBOLS; j++) {
        state->counts[TOKENS][j] = 64 >> ((j & LONG_RUN) / 2 + (j >> RUN_NBITS) / 2);
        state->counts[DISTANCES][j] = j < NRECENT ? 64 >> j / 2 : j < 128 ? 4 : 0;
    }
    for (unsigned age = 0; age < NRECENT; age++)
        state->recent[0][age] = 1;
    return (parser *)state;
}

const parser_type optimal_parsing = {start, {parse, parse_with_avx2}};
