/* Bins and extra bits to integers. The twin is engine/python/structured/integers.py. */
#include "simd/avx2.h"
#include "structured/residuals.h"

#define ONE_LOAD_NBITS 57 /* a load of eight bytes holds so many bits from any position */
#define LANE_NBITS 32     /* residuals that fit are read eight at a time */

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
    reader->sums[0] = header->base;
    return OK;
}

#ifdef HAVE_X86
/* Join tops and extra bits, for the whole groups of eight among n residuals. Return their number.
 *
 * The extra bits of a group lie within one vector. A product gives where each of them begins, and
 * each lane then takes the two words of the vector that hold its bits. */
TARGET static size_t join_with_avx2(const u8 *sizes, const u8 *tops, size_t n, const u8 *extra,
                                    size_t *position, u64 *out) {
    const vector lane_nbits = _mm256_set1_epi32(LANE_NBITS), ones = _mm256_set1_epi32(-1);
    size_t at = *position, i = 0;
    for (; i + 8 <= n; i += 8) {
        u64 eight_sizes = load64(sizes + i), ends = (eight_sizes + at % 8) * EACH_BYTE;
        vector starts = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)(ends - eight_sizes)));
        vector words = load(extra + at / 8), places = _mm256_srli_epi32(starts, 5);
        vector shifts = _mm256_andnot_si256(_mm256_slli_epi32(ones, 5), starts);
        vector low = _mm256_permutevar8x32_epi32(words, places);
        vector high = _mm256_permutevar8x32_epi32(words, _mm256_sub_epi32(places, ones));
        vector bits =
            _mm256_or_si256(_mm256_srlv_epi32(low, shifts),
                            _mm256_sllv_epi32(high, _mm256_sub_epi32(lane_nbits, shifts)));
        vector size = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)(sizes + i)));
        vector top = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)(tops + i)));
        vector joined = _mm256_or_si256(_mm256_sllv_epi32(top, size),
                                        _mm256_andnot_si256(_mm256_sllv_epi32(ones, size), bits));
        store(out + i, _mm256_cvtepu32_epi64(_mm256_castsi256_si128(joined)));
        store(out + i + 4, _mm256_cvtepu32_epi64(_mm256_extracti128_si256(joined, 1)));
        at += eight_sizes * EACH_BYTE >> 56;
    }
    *position = at;
    return i;
}
#endif

/* A first loop, which the compiler vectorises, learns how many extra bits the batch takes. The
 * loop that reads them then needs no check. */
INLINE status read_residuals(integer_reader *reader, size_t n, u64 *__restrict out) {
    const u8 *bins = reader->bins, *extra = reader->extra;
    unsigned top_nbits = reader->header.top_nbits % 8;
    u8 sizes[INTEGERS_BATCH], tops[INTEGERS_BATCH], widest = 0;
    u16 total = 0, down = (u16)(256 >> top_nbits), up = (u16)(1 << top_nbits);
    for (size_t i = 0; i < n; i++) { /* by products, since vectors cannot shift bytes */
        u8 high = (u8)((u16)(bins[i] * down) >> 8), size = (u8)(high - (high != 0));
        sizes[i] = size;
        tops[i] = (u8)(bins[i] - size * up);
        total += size;
        widest = greater_byte(widest, size);
    }
    if (widest + top_nbits >= 64)
        return BAD_FIELD;
    size_t position = reader->position, i = 0;
    if (position + total > 8 * reader->header.extra_nbytes)
        return ENDS_EARLY;
    if (!widest)
        for (; i < n; i++)
            out[i] = bins[i];
#ifdef HAVE_X86
    else if (reader->has_avx2 && widest + top_nbits < LANE_NBITS)
        i = join_with_avx2(sizes, tops, n, extra, &position, out);
#endif
    for (; i < n; i++) {
        u64 bits = load64(extra + position / 8) >> position % 8;
        if (widest > ONE_LOAD_NBITS)
            bits |= (u64)extra[position / 8 + 8] << 1 << (63 - position % 8);
        out[i] = (u64)tops[i] << sizes[i] | (bits & low_bits(sizes[i]));
        position += sizes[i];
    }
    reader->position = position;
    reader->bins += n;
    return OK;
}

/* Undo differences of a constant order, in one pass. */
INLINE void add_up(u64 *last_sums, unsigned order, u64 step, size_t n, u64 *numbers) {
    u64 sums[MAX_ORDER];
    memcpy(sums, last_sums, sizeof sums);
    UNROLLED
    for (size_t i = 0; i < n; i++) {
        u64 sum = step * numbers[i];
        for (unsigned k = order; k--;)
            sum = sums[k] += sum;
        numbers[i] = sum;
    }
    memcpy(last_sums, sums, sizeof sums);
}

INLINE status read_batch(integer_reader *reader, size_t n, u64 *__restrict out) {
    u64 base = reader->header.base, step = reader->header.step;
    if (!step) {
        for (size_t i = 0; i < n; i++)
            out[i] = base;
        return OK;
    }
    TRY(read_residuals(reader, n, out));
    if (reader->header.order)
        for (size_t i = 0; i < n; i++)
            out[i] = unzigzag(out[i]);
    switch (reader->header.order) {
    case 1: add_up(reader->sums, 1, step, n, out); break;
    case 2: add_up(reader->sums, 2, step, n, out); break;
    case 3: add_up(reader->sums, 3, step, n, out); break;
    default:
        if (step > 1)
            for (size_t i = 0; i < n; i++)
                out[i] = base + step * out[i];
        else if (base)
            for (size_t i = 0; i < n; i++)
                out[i] += base;
    }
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
