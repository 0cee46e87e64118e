/* Integers to bins and extra bits. The twin is engine/python/structured/integers.py. */
#include "simd/generic.h"
#include "structured/residuals.h"

#define SAMPLE_NRUNS 16
#define SAMPLE_RUN 64
#define SAMPLE_NVALUES (SAMPLE_NRUNS * SAMPLE_RUN)
#define BATCH SAMPLE_NVALUES
#define NARROW_NBITS 31 /* two such residuals have at most 56 extra bits, which one write holds */
#define BIN_COST (6 * (u64)ONE_BIT)

INLINE u64 least_of(integers values) {
    int64_t least = INT64_MAX;
    for (size_t i = 0; i < values.n; i++)
        least = MIN(least, (int64_t)value_at(values, i));
    return (u64)least;
}

INLINE void find_base_and_step(integers values, integer_header *header) {
    header->base = header->order ? value_at(values, 0) : least_of(values);
    header->step = step_of(values, header->base, header->order);
}

/* The residuals of n values from `start` on. A batch stays in the cache from loop to loop. */
INLINE void find_residuals(integers values, const integer_header *header, divider by, size_t start,
                           size_t n, u64 *__restrict residuals) {
    assert(header->step && n <= BATCH);
    u64 base = header->base, scaled[MAX_ORDER + BATCH], *y = scaled + MAX_ORDER;
    size_t nbefore = MIN(start, MAX_ORDER);
    memset(scaled, 0, MAX_ORDER * sizeof *scaled);
    u64 *first = y - nbefore;
    for (size_t i = 0; i < nbefore + n; i++)
        first[i] = value_at(values, start - nbefore + i) - base;
    if (header->step > 1)
        for (size_t i = 0; i < nbefore + n; i++)
            first[i] = divided(by, first[i], header->order);
    for (ptrdiff_t i = 0; header->order == 1 && i < (ptrdiff_t)n; i++)
        residuals[i] = zigzag(y[i] - y[i - 1]);
    for (ptrdiff_t i = 0; header->order == 2 && i < (ptrdiff_t)n; i++)
        residuals[i] = zigzag(y[i] - 2 * y[i - 1] + y[i - 2]);
    for (ptrdiff_t i = 0; header->order == 3 && i < (ptrdiff_t)n; i++)
        residuals[i] = zigzag(y[i] - 3 * (y[i - 1] - y[i - 2]) - y[i - 3]);
    if (!header->order)
        memcpy(residuals, y, n * sizeof *y);
}

typedef struct {
    u8 *next;
    u64 pending; /* the npending (0 to 7) bits that belong in *next */
    unsigned npending;
} extra_writer;

INLINE void put_extra(extra_writer *writer, u64 bits, unsigned nbits, bool may_be_long) {
    u64 word = writer->pending | bits << writer->npending;
    unsigned total = writer->npending + nbits;
    store64(writer->next, word);
    writer->next += total / 8;
    writer->pending =
        may_be_long && total >= 64 ? bits >> (64 - writer->npending) : word >> (total & 56);
    writer->npending = total % 8;
}

/* For residuals of at most NARROW_NBITS. The compiler makes vectors of all but the last loop: a
 * float's exponent gives the bit length, and neighbours are joined before they are written. */
INLINE void write_narrow(const u64 *residuals, size_t n, unsigned top_nbits, u8 *__restrict bins,
                         extra_writer *writer) {
    u32 bits[BATCH + 3], sizes[BATCH + 3], any_size = 0;
    for (size_t i = 0; i < n; i++) {
        u32 residual = (u32)residuals[i], high = residual >> top_nbits | 1, word;
        float number = (float)(int32_t)(high & ~(high >> 1)); /* so it cannot round up */
        memcpy(&word, &number, sizeof word);
        u32 size = (word >> 23) - 127, top = residual >> size;
        bins[i] = (u8)((size << top_nbits) + top);
        bits[i] = residual - (top << size);
        sizes[i] = size;
        any_size |= size;
    }
    if (!any_size)
        return;
    memset(bits + n, 0, 3 * sizeof *bits);
    memset(sizes + n, 0, 3 * sizeof *sizes);
    u64 pairs[BATCH / 2 + 1], pair_sizes[BATCH / 2 + 1], any_pair_size = 0;
    size_t npairs = (n + 3) / 4 * 2;
    for (size_t i = 0; i < npairs; i++) {
        pairs[i] = bits[2 * i] | (u64)bits[2 * i + 1] << sizes[2 * i];
        pair_sizes[i] = sizes[2 * i] + sizes[2 * i + 1];
        any_pair_size |= pair_sizes[i] + 3; /* below 32 if two pairs fit in one write */
    }
    if (any_pair_size < 32)
        for (size_t i = 0; i < npairs; i += 2)
            put_extra(writer, pairs[i] | pairs[i + 1] << pair_sizes[i],
                      (unsigned)(pair_sizes[i] + pair_sizes[i + 1]), false);
    else
        for (size_t i = 0; i < npairs; i++)
            put_extra(writer, pairs[i], (unsigned)pair_sizes[i], false);
}

INLINE void write_batch(const u64 *residuals, size_t n, unsigned top_nbits, u8 *__restrict bins,
                        extra_writer *writer) {
    if (!(union_of(residuals, n) >> NARROW_NBITS)) {
        write_narrow(residuals, n, top_nbits, bins, writer);
        return;
    }
    for (size_t i = 0; i < n; i++) {
        unsigned nbits = extra_nbits_of(residuals[i], top_nbits);
        bins[i] = bin_of(residuals[i], top_nbits, nbits);
        put_extra(writer, residuals[i] & low_bits(nbits), nbits, true);
    }
}

/* The residuals are found twice, first for their size, which is quicker than keeping them. */
INLINE void encode_values(integers values, integer_header *header, u8 *bins, u8 *extra) {
    find_base_and_step(values, header);
    if (!header->step)
        return;
    divider by = divider_of(header->step);
    u64 residuals[BATCH], all = 0;
    for (size_t start = 0; start < values.n; start += BATCH) {
        size_t n = MIN(values.n - start, BATCH);
        find_residuals(values, header, by, start, n, residuals);
        all |= union_of(residuals, n);
    }
    header->top_nbits = top_nbits_for(all);
    extra_writer writer = {extra, 0, 0};
    for (size_t start = 0; start < values.n; start += BATCH) {
        size_t n = MIN(values.n - start, BATCH);
        find_residuals(values, header, by, start, n, residuals);
        write_batch(residuals, n, header->top_nbits, bins + start, &writer);
    }
    *writer.next = (u8)writer.pending;
    header->extra_nbytes = (size_t)(writer.next - extra) + (writer.npending > 0);
}

INLINE void encode(integers values, integer_header *header, u8 *bins, u8 *extra) {
    if (values.width == 4) /* each call is compiled for its width */
        encode_values((integers){values.items, values.n, 4}, header, bins, extra);
    else
        encode_values((integers){values.items, values.n, 8}, header, bins, extra);
}

WITH_AVX2 static void encode_with_avx2(integers values, integer_header *header, u8 *bins,
                                       u8 *extra) {
    encode(values, header, bins, extra);
}

status integers_encode(const primitives *engine, integers values, unsigned order,
                       integer_header *header, u8 *bins, u8 *extra) {
    assert(values.n && order <= MAX_ORDER);
    *header = (integer_header){.order = order};
    if (engine->has_avx2)
        encode_with_avx2(values, header, bins, extra);
    else
        encode(values, header, bins, extra);
    return OK;
}

/* The size in bytes of `total` residuals like these n: the entropy of their bins, a tree, and the
 * extra bits. */
INLINE u64 cost_of(const u64 *residuals, size_t n, size_t total) {
    unsigned top_nbits = top_nbits_for(union_of(residuals, n));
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
        integers sampled = {sample, n, 8};
        find_base_and_step(sampled, &header);
        if (header.step)
            find_residuals(sampled, &header, divider_of(header.step), 0, n, residuals);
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
