#include "records/periods.h"
#include "records/decimals.h"
#include "records/prediction.h"

#define ROW_NRUNS 64
#define MULTIPLE_SHARE 8
#define DISTANCES_BATCH 2048

INLINE u8 gap(u8 a, u8 b) { return lesser_byte(lesser_byte((u8)(a - b), (u8)(b - a)), MAX_GAP); }

/* Add the gaps of one run to the costs of n distances, of which the first is `longest`. The
 * distances are the inner loop, so that the compiler makes vectors of them. */
INLINE void add_run(const u8 *run, size_t longest, size_t n, u16 *costs) {
    u8 sums[DISTANCES_BATCH];
    memset(sums, 0, n);
    for (unsigned i = 0; i < PERIOD_RUN; i += 2) {
        const u8 *earlier = run + i - longest, first = run[i], second = run[i + 1];
        for (size_t d = 0; d < n; d++)
            sums[d] += (u8)(gap(earlier[d], first) + gap(earlier[d + 1], second));
    }
    for (size_t d = 0; d < n; d++)
        costs[d] += sums[d];
}

/* The longest distance comes first. */
INLINE void add_gaps(const u8 *data, size_t n, size_t longest, size_t nruns, u16 *costs) {
    sampling sample = sample_of(n - MIN(n, longest), nruns, PERIOD_RUN);
    for (size_t k = 0; k < sample.nruns; k++)
        for (size_t done = 0; done < longest; done += DISTANCES_BATCH)
            add_run(data + longest + run_start(sample, k), longest - done,
                    MIN(longest - done, DISTANCES_BATCH), costs + done);
}

WITH_AVX2 static void add_gaps_with_avx2(const u8 *data, size_t n, size_t longest, size_t nruns,
                                         u16 *costs) {
    add_gaps(data, n, longest, nruns, costs);
}

void period_costs(const primitives *engine, const u8 *data, size_t n, size_t longest, size_t nruns,
                  u16 *costs) {
    memset(costs, 0, longest * sizeof *costs);
    if (engine->has_avx2)
        add_gaps_with_avx2(data, n, longest, nruns, costs);
    else
        add_gaps(data, n, longest, nruns, costs);
    for (size_t d = 0; d < longest / 2; d++) {
        u16 other = costs[longest - 1 - d];
        costs[longest - 1 - d] = costs[d];
        costs[d] = other;
    }
}

/* The exponent of a double and two bits of its fraction are a logarithm, which vectors can take.
 * The double is exact, so every machine gets the same. */
INLINE void find_slopes(const u64 *__restrict values, size_t n, u8 *__restrict slopes) {
    for (size_t i = 0; i < n; i++) {
        u64 difference = values[i + 1] - values[i], sign = 0 - (difference >> 63);
        u64 size = ((difference ^ sign) - sign) % (MAX_TERM / 2) + 4;
        u64 logarithm = (word_of(double_of(UNIT_WORD + size) - UNIT_DOUBLE) - word_of(4.0)) >> 50;
        slopes[i] = (u8)((logarithm ^ sign) - sign);
    }
}

WITH_AVX2 static void find_slopes_with_avx2(const u64 *values, size_t n, u8 *slopes) {
    find_slopes(values, n, slopes);
}

status row_length(const primitives *engine, const u64 *values, size_t n, size_t longest,
                  size_t *length) {
    size_t nslopes = n - 1;
    u16 *costs = malloc(longest * sizeof *costs + n);
    if (!costs)
        return NO_MEMORY;
    u8 *slopes = (u8 *)(costs + longest);
    if (engine->has_avx2)
        find_slopes_with_avx2(values, nslopes, slopes);
    else
        find_slopes(values, nslopes, slopes);
    period_costs(engine, slopes, nslopes, longest, ROW_NRUNS, costs);
    unsigned deepest = 0, highest = 0;
    *length = 0;
    for (size_t d = 0; d < longest; d++) {
        highest = MAX(highest, costs[d]);
        unsigned margin = 2 * (d + 1) > 3 * *length ? deepest / MULTIPLE_SHARE : 0;
        if (highest - costs[d] > deepest + margin) {
            deepest = highest - costs[d];
            *length = d + 1;
        }
    }
    free(costs);
    return OK;
}
