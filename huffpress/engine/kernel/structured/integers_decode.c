/* Bins and extra bits to integers. The twin is engine/python/structured/integers.py. */
#include "structured/integers.h"

#define ONE_LOAD_NBITS 57 /* a load of eight bytes holds so many bits from any position */

status open_integers(const primitives *engine, body *parts, size_t n, integer_reader *reader) {
    *reader = (integer_reader){.nleft = n, .has_avx2 = engine->has_avx2};
    if (!n)
        return OK;
    integer_header *header = &reader->header;
    u64 base, order, top_nbits, extra_nbytes;
    TRY(take_varint(parts, UINT64_MAX, &base));
    header->base = unzigzag(base);
    TRY(take_varint(parts, UINT64_MAX, &header->step));
    if (!header->step)
        return OK;
    TRY(take_varint(parts, MAX_ORDER, &order));
    TRY(take_varint(parts, MAX_TOP_NBITS, &top_nbits));
    TRY(take_varint(parts, UINT64_MAX, &extra_nbytes));
    TRY(take_bytes(parts, BINS, n, &reader->bins));
    TRY(take_bytes(parts, EXTRA_BITS, extra_nbytes, &reader->extra));
    header->order = (unsigned)order;
    header->top_nbits = (unsigned)top_nbits;
    header->extra_nbytes = (size_t)extra_nbytes;
    return OK;
}

/* A first loop, which the compiler vectorises, learns how many extra bits the batch takes. The
 * loop that reads them then needs no check. */
INLINE status read_residuals(integer_reader *reader, size_t n, u64 *__restrict out) {
    const u8 *bins = reader->bins, *extra = reader->extra;
    unsigned top_nbits = reader->header.top_nbits;
    u16 sizes[INTEGERS_BATCH], tops[INTEGERS_BATCH], total = 0, widest = 0;
    for (size_t i = 0; i < n; i++) {
        u16 size = (u16)(MAX(bins[i] >> top_nbits, 1) - 1);
        sizes[i] = size;
        tops[i] = (u16)(bins[i] - (size << top_nbits));
        total += size;
        widest = MAX(widest, size);
    }
    if (widest + top_nbits >= 64)
        return BAD_FIELD;
    size_t position = reader->position;
    if (position + total > 8 * reader->header.extra_nbytes)
        return ENDS_EARLY;
    if (!widest) {
        for (size_t i = 0; i < n; i++)
            out[i] = bins[i];
    } else if (widest <= ONE_LOAD_NBITS) {
        for (size_t i = 0; i < n; i++) {
            u64 bits = load64(extra + position / 8) >> position % 8;
            out[i] = (u64)tops[i] << sizes[i] | (bits & low_bits(sizes[i]));
            position += sizes[i];
        }
    } else {
        for (size_t i = 0; i < n; i++) {
            u64 bits = load64(extra + position / 8) >> position % 8;
            bits |= (u64)extra[position / 8 + 8] << 1 << (63 - position % 8);
            out[i] = (u64)tops[i] << sizes[i] | (bits & low_bits(sizes[i]));
            position += sizes[i];
        }
    }
    reader->position = position;
    reader->bins += n;
    return OK;
}

INLINE status read_batch(integer_reader *reader, size_t n, u64 *__restrict out) {
    u64 base = reader->header.base, step = reader->header.step;
    unsigned order = reader->header.order;
    if (!step) {
        for (size_t i = 0; i < n; i++)
            out[i] = base;
        return OK;
    }
    TRY(read_residuals(reader, n, out));
    if (order)
        for (size_t i = 0; i < n; i++)
            out[i] = unzigzag(out[i]);
    while (order--) {
        u64 sum = reader->sums[order];
        for (size_t i = 0; i < n; i++)
            out[i] = sum += out[i];
        reader->sums[order] = sum;
    }
    if (step > 1)
        for (size_t i = 0; i < n; i++)
            out[i] = base + step * out[i];
    else if (base)
        for (size_t i = 0; i < n; i++)
            out[i] += base;
    return OK;
}

WITH_AVX2 static status read_batch_with_avx2(integer_reader *reader, size_t n, u64 *out) {
    return read_batch(reader, n, out);
}

status read_integers(integer_reader *reader, size_t n, u64 *out) {
    assert(n <= INTEGERS_BATCH);
    if (n > reader->nleft)
        return BAD_SIZE;
    reader->nleft -= n;
    return reader->has_avx2 ? read_batch_with_avx2(reader, n, out) : read_batch(reader, n, out);
}

status close_integers(const integer_reader *reader) {
    size_t position = reader->position;
    if (reader->nleft || (position + 7) / 8 != reader->header.extra_nbytes)
        return BAD_SIZE;
    return position % 8 && reader->extra[position / 8] >> position % 8 ? BAD_PADDING : OK;
}
