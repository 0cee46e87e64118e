/* Counting with AVX2. A table takes a store for each byte, so where a few symbols make up most of
 * the data, vectors count those and leave only the rest to the table. */
#include "simd/avx2.h"

#ifdef HAVE_X86
#define NSETS 2 /* of eight common symbols */
#define NCOMMON (8 * NSETS)
#define SAMPLE_NBYTES 255
#define LEAST_COVERED 150 /* of the sample; with fewer, the vectors do not pay */
#define MOST_SEEN 80      /* symbols in it; with more, so few will hardly cover that */
#define ROUND_NBYTES 512

/* List the commonest symbols of a sample. Return how many, or 0 if they cover too little of it. */
TARGET static unsigned choose_common(const u8 *in, size_t n, u8 *common) {
    u8 seen[NSYMBOLS] = {0};
    size_t stride = (n / SAMPLE_NBYTES - 1) | 1; /* odd: records are often 2, 4 or 8 bytes */
    for (size_t i = 0; i < SAMPLE_NBYTES; i++)
        seen[in[i * stride]]++;
    unsigned least = 0, ncommon, ncovered = 0;
    do {
        ncommon = 0;
        least++;
        for (unsigned first = 0; first < NSYMBOLS; first += 32)
            ncommon += popcount(at_least(load(seen + first), (u8)least));
        if (ncommon > MOST_SEEN)
            return 0;
    } while (ncommon > NCOMMON);
    for (unsigned first = 0; first < NSYMBOLS; first += 32)
        for (u32 rest = at_least(load(seen + first), (u8)least); rest; rest &= rest - 1) {
            u8 symbol = (u8)(first + lowest_bit(rest));
            *common++ = symbol;
            ncovered += seen[symbol];
        }
    return ncovered < LEAST_COVERED ? 0 : ncommon;
}

/* For 32 places, a bit for each common symbol: bit j of a set's byte belongs to its symbol j. */
typedef struct {
    vector sets[NSETS];
} marks;

typedef struct {
    vector by_low[NSETS], by_high[NSETS]; /* the symbols that have a given nibble */
    marks sums[4];                        /* the binary digits of a count for each bit */
} tally;

/* Mark which symbol each of 32 bytes is, and note in bits which are common at all. */
TARGET INLINE marks mark(const tally *state, const u8 *in, u8 *bits) {
    vector bytes = load(in), any = _mm256_setzero_si256();
    marks found;
    for (unsigned k = 0; k < NSETS; k++) {
        found.sets[k] =
            _mm256_and_si256(_mm256_shuffle_epi8(state->by_low[k], low_nibbles(bytes)),
                             _mm256_shuffle_epi8(state->by_high[k], high_nibbles(bytes)));
        any = _mm256_or_si256(any, found.sets[k]);
    }
    u32 are_common = at_least(any, 1);
    memcpy(bits, &are_common, sizeof are_common);
    return found;
}

/* Add a and b to *sum, bit by bit. Return the carries. */
TARGET INLINE marks add_bits(marks *sum, marks a, marks b) {
    marks carries;
    for (unsigned k = 0; k < NSETS; k++) {
        vector either = _mm256_xor_si256(a.sets[k], b.sets[k]);
        carries.sets[k] = _mm256_or_si256(_mm256_and_si256(a.sets[k], b.sets[k]),
                                          _mm256_and_si256(either, sum->sets[k]));
        sum->sets[k] = _mm256_xor_si256(sum->sets[k], either);
    }
    return carries;
}

/* Each adds twice as many vectors as the one before it, and returns the carries. */
#define DOUBLED(name, half, digit)                                                                 \
    TARGET INLINE marks name(tally *state, const u8 *in, u8 *bits) {                               \
        marks first = half(state, in, bits);                                                       \
        marks second = half(state, in + (32 << digit), bits + (4 << digit));                       \
        return add_bits(&state->sums[digit], first, second);                                       \
    }
DOUBLED(add_two, mark, 0)
DOUBLED(add_four, add_two, 1)
DOUBLED(add_eight, add_four, 2)
DOUBLED(add_sixteen, add_eight, 3)

TARGET INLINE void add_to_totals(u32 *totals, marks bits, unsigned digit) {
    for (unsigned k = 0; k < NSETS; k++)
        for (unsigned j = 8; j--; bits.sets[k] = _mm256_add_epi8(bits.sets[k], bits.sets[k]))
            totals[8 * k + j] += popcount((u32)_mm256_movemask_epi8(bits.sets[k])) << digit;
}

/* Count the common symbols in whole batches, and copy the other bytes to `rare`. Return its end.
 * The same marks decide both, so the sum is right even if the input changes. */
TARGET static u8 *sift(const u8 *in, size_t n, const u8 *common, unsigned ncommon, u32 *totals,
                       u8 *rare) {
    u8 by_low[NSETS][16] = {{0}}, by_high[NSETS][16] = {{0}};
    for (unsigned i = 0; i < ncommon; i++) {
        by_low[i / 8][common[i] & 15] |= (u8)(1 << i % 8);
        by_high[i / 8][common[i] >> 4] |= (u8)(1 << i % 8);
    }
    tally state = {0};
    for (unsigned k = 0; k < NSETS; k++) {
        state.by_low[k] = load_twice(by_low[k]);
        state.by_high[k] = load_twice(by_high[k]);
    }
    for (const u8 *end = in + n; in < end; in += BATCH_NBYTES) {
        u8 bits[BATCH_NBYTES / 8];
        batch plan;
        for (size_t i = 0; i < BATCH_NBYTES; i += ROUND_NBYTES)
            add_to_totals(totals, add_sixteen(&state, in + i, bits + i / 8), 4);
        plan_batch(bits, BATCH_NBYTES, &plan);
        for (size_t i = 0; i < BATCH_NBYTES / 16; i += 4, rare += 64)
            for (size_t j = 0; j < 4; j++) {
                store16(rare + 16 * j, parted(in, &plan, i + j));
                rare -= plan.nrights[i + j];
            }
    }
    for (unsigned digit = 0; digit < 4; digit++)
        add_to_totals(totals, state.sums[digit], digit);
    return rare;
}

TARGET void avx2_count(const u8 *in, size_t n, u32 *counts, u8 *scratch) {
    u8 common[NCOMMON];
    u32 totals[NCOMMON] = {0};
    size_t whole = n - n % BATCH_NBYTES;
    unsigned ncommon = whole ? choose_common(in, n, common) : 0;
    if (ncommon) {
        scratch += VECTOR; /* sift steps back before it steps on */
        u8 *end = sift(in, whole, common, ncommon, totals, scratch);
        memcpy(end, in + whole, n - whole);
        n = (size_t)(end - scratch) + n - whole;
        in = scratch;
    }
    assert(n <= COUNT_MAX_NBYTES);
    generic_count(in, n, counts);
    for (unsigned i = 0; i < ncommon; i++)
        counts[common[i]] += totals[i];
}
#endif
