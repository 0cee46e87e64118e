/* Integers to bins and extra bits. The twin is engine/python/structured/integers.py. */
#include "simd/generic.h"
#include "structured/integers.h"

#define SAMPLE_NRUNS 16
#define SAMPLE_RUN 64
#define SAMPLE_NVALUES (SAMPLE_NRUNS * SAMPLE_RUN)
#define BIN_COST (6 * (u64)ONE_BIT)

INLINE u64 value_at(integers values, size_t i) {
    return values.width == 4 ? ((const u32 *)values.items)[i] : ((const u64 *)values.items)[i];
}

static u64 greatest_common_divisor(u64 a, u64 b) {
    while (b) {
        u64 rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Divides multiples of a number without a division: a shift, and a product with the inverse of
 * the number's odd part modulo 2^64. */
typedef struct {
    unsigned shift;
    u64 inverse;
    u64 largest; /* of the quotients */
} divider;

static divider divider_of(u64 divisor) {
    unsigned shift = lowest_bit(divisor);
    u64 odd = divisor >> shift, inverse = odd;
    for (unsigned round = 0; round < 5; round++) /* Newton's method doubles the correct bits */
        inverse *= 2 - odd * inverse;
    return (divider){shift, inverse, UINT64_MAX / divisor};
}

INLINE bool divides(divider by, u64 number) {
    return !(number & low_bits(by.shift)) && (number >> by.shift) * by.inverse <= by.largest;
}

INLINE u64 least_of(integers values) {
    int64_t least = INT64_MAX;
    for (size_t i = 0; i < values.n; i++)
        least = MIN(least, (int64_t)value_at(values, i));
    return (u64)least;
}

/* The greatest common divisor of the distances from the base, which are signed if predicted. */
INLINE u64 step_of(integers values, u64 base, bool is_signed) {
    u64 step = 0;
    divider by = {0, 0, 0};
    for (size_t i = 0; i < values.n && step != 1; i++) {
        u64 distance = value_at(values, i) - base;
        distance = is_signed ? magnitude(distance) : distance;
        if (step ? !divides(by, distance) : distance != 0) {
            step = greatest_common_divisor(step, distance);
            by = divider_of(step);
        }
    }
    return step;
}

/* Fill in the header's base and step, and write the residuals unless the step is 0. */
INLINE void find_residuals(integers values, integer_header *header, u64 *residuals) {
    size_t n = values.n;
    u64 base = header->base = header->order ? value_at(values, 0) : least_of(values);
    u64 step = header->step = step_of(values, base, header->order);
    if (!step)
        return;
    for (size_t i = 0; i < n; i++)
        residuals[i] = value_at(values, i) - base;
    if (step > 1) {
        divider by = divider_of(step);
        for (size_t i = 0; i < n; i++) {
            u64 sign = header->order ? 0 - (residuals[i] >> 63) : 0;
            residuals[i] = (((residuals[i] ^ sign) >> by.shift) ^ sign) * by.inverse;
        }
    }
    for (unsigned order = 0; order < header->order; order++)
        for (size_t i = n - 1; i > 0; i--)
            residuals[i] -= residuals[i - 1];
    if (header->order)
        for (size_t i = 0; i < n; i++)
            residuals[i] = zigzag(residuals[i]);
}

/* The most top bits with which the bins of these residuals still fit in a byte. */
INLINE unsigned top_nbits_for(const u64 *residuals, size_t n) {
    u64 all = 1;
    for (size_t i = 0; i < n; i++)
        all |= residuals[i];
    unsigned length = highest_bit(all) + 1, top_nbits = MAX_TOP_NBITS;
    while (length + 1 > (NSYMBOLS >> top_nbits) + top_nbits)
        top_nbits--;
    return top_nbits;
}

INLINE unsigned extra_nbits_of(u64 residual, unsigned top_nbits) {
    return highest_bit(residual >> top_nbits | 1);
}

INLINE u8 bin_of(u64 residual, unsigned top_nbits, unsigned extra_nbits) {
    return (u8)((extra_nbits << top_nbits) + (residual >> extra_nbits));
}

/* Return the size of the extra bits. */
INLINE size_t write_bins(const u64 *residuals, size_t n, unsigned top_nbits, u8 *bins, u8 *extra) {
    if (top_nbits == MAX_TOP_NBITS) {
        for (size_t i = 0; i < n; i++)
            bins[i] = (u8)residuals[i];
        return 0;
    }
    u8 *next = extra;
    u64 pending = 0;
    unsigned npending = 0;
    for (size_t i = 0; i < n; i++) {
        unsigned nbits = extra_nbits_of(residuals[i], top_nbits);
        u64 bits = residuals[i] & low_bits(nbits);
        bins[i] = bin_of(residuals[i], top_nbits, nbits);
        pending |= bits << npending;
        store64(next, pending);
        unsigned total = npending + nbits;
        next += total / 8;
        pending = RARELY(total >= 64) ? bits >> (64 - npending) : pending >> (total & 56);
        npending = total % 8;
    }
    *next = (u8)pending;
    return (size_t)(next - extra) + (npending > 0);
}

INLINE void encode(integers values, integer_header *header, u64 *residuals, u8 *bins, u8 *extra) {
    if (values.width == 4) /* each call is compiled for its width */
        find_residuals((integers){values.items, values.n, 4}, header, residuals);
    else
        find_residuals((integers){values.items, values.n, 8}, header, residuals);
    if (header->step) {
        header->top_nbits = top_nbits_for(residuals, values.n);
        header->extra_nbytes = write_bins(residuals, values.n, header->top_nbits, bins, extra);
    }
}

WITH_AVX2 static void encode_with_avx2(integers values, integer_header *header, u64 *residuals,
                                       u8 *bins, u8 *extra) {
    encode(values, header, residuals, bins, extra);
}

status integers_encode(const primitives *engine, integers values, unsigned order,
                       integer_header *header, u8 *bins, u8 *extra) {
    assert(values.n && order <= MAX_ORDER);
    u64 *residuals = malloc(values.n * sizeof *residuals);
    if (!residuals)
        return NO_MEMORY;
    *header = (integer_header){.order = order};
    if (engine->has_avx2)
        encode_with_avx2(values, header, residuals, bins, extra);
    else
        encode(values, header, residuals, bins, extra);
    free(residuals);
    return OK;
}

/* The size in bytes of `total` residuals like these n: the entropy of their bins, a tree, and the
 * extra bits. */
INLINE u64 cost_of(const u64 *residuals, size_t n, size_t total) {
    unsigned top_nbits = top_nbits_for(residuals, n);
    u32 counts[NSYMBOLS] = {0}, nused = 0;
    u64 cost = (u64)n * scaled_log2((u32)n);
    for (size_t i = 0; i < n; i++) {
        unsigned nbits = extra_nbits_of(residuals[i], top_nbits);
        counts[bin_of(residuals[i], top_nbits, nbits)]++;
        cost += (u64)nbits * ONE_BIT;
    }
    for (unsigned bin = 0; bin < NSYMBOLS; bin++) {
        cost -= (u64)counts[bin] * scaled_log2(counts[bin]);
        nused += counts[bin] != 0;
    }
    return (cost * total / n + nused * BIN_COST) / (8 * ONE_BIT);
}

INLINE void estimate_costs(integers values, unsigned max_order, u64 *costs) {
    u64 sample[SAMPLE_NVALUES], residuals[SAMPLE_NVALUES];
    size_t n = MIN(values.n, SAMPLE_NVALUES), nruns = values.n > n ? SAMPLE_NRUNS : 1;
    size_t run = n / nruns;
    for (size_t k = 0; k < nruns; k++)
        for (size_t i = 0; i < run; i++)
            sample[k * run + i] = value_at(values, k * (values.n / nruns) + i);
    for (unsigned order = 0; order <= max_order; order++) {
        integer_header header = {.order = order};
        find_residuals((integers){sample, n, 8}, &header, residuals);
        size_t nkept = run > order ? run - order : run; /* of each run, after its jump */
        for (size_t k = 0; k < nruns && header.step; k++)
            memmove(residuals + k * nkept, residuals + (k + 1) * run - nkept, nkept * sizeof(u64));
        costs[order] = header.step ? cost_of(residuals, nruns * nkept, values.n) + order : 0;
    }
}

WITH_AVX2 static void estimate_costs_with_avx2(integers values, unsigned max_order, u64 *costs) {
    estimate_costs(values, max_order, costs);
}

void integer_costs(const primitives *engine, integers values, unsigned max_order, u64 *costs) {
    assert(values.n && max_order <= MAX_ORDER);
    if (engine->has_avx2)
        estimate_costs_with_avx2(values, max_order, costs);
    else
        estimate_costs(values, max_order, costs);
}
