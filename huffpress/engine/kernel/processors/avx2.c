/* The primitives for AVX2. They avoid pdep and pext, which are slow on Zen 2. */
#include "processors/plain.h"
#include "processors/shuffles.h"

#ifdef HAVE_X86
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))

typedef __m256i vector;
#define load(in) _mm256_loadu_si256((const vector *)(in))
#define load16(in) _mm_loadu_si128((const __m128i *)(in))
#define load_lanes(low, high)                                                                      \
    _mm256_inserti128_si256(_mm256_castsi128_si256(load16(low)), load16(high), 1)
#define store(out, bytes) _mm256_storeu_si256((vector *)(out), bytes)
#define store16(out, bytes) _mm_storeu_si128((__m128i *)(out), bytes)
#define repeat(byte) _mm256_set1_epi8((char)(byte))

TARGET static void count(const u8 *in, size_t n, u32 *counts, u8 *scratch) {
    (void)scratch;
    plain_count(in, n, counts);
}

TARGET static u64 estimate(const u32 *counts, u32 symbol_cost) {
    return plain_estimate(counts, symbol_cost);
}

/* A shuffle looks up 16 entries, and gives zero for a negative index. For a
 * longer table each row is xor-ed with the one before it; an index then
 * collects the rows up to its own, and all but that one cancel. */
TARGET INLINE void load_rows(const u8 *table, unsigned nrows, vector *rows) {
    vector before = _mm256_setzero_si256();
    for (unsigned j = 0; j < nrows; j++) {
        vector row = _mm256_broadcastsi128_si256(load16(table + 16 * j));
        rows[j] = _mm256_xor_si256(row, before);
        before = row;
    }
}

TARGET INLINE vector look_up(const vector *rows, unsigned nrows, vector indexes) {
    vector found = _mm256_shuffle_epi8(rows[0], indexes);
    for (unsigned j = 1; j < nrows; j++) {
        indexes = _mm256_subs_epi8(indexes, repeat(16));
        found = _mm256_xor_si256(found, _mm256_shuffle_epi8(rows[j], indexes));
    }
    return found;
}

TARGET static void translate(const u8 *in, size_t n, const u8 *table, u8 *out) {
    vector low[8], high[8];
    load_rows(table, 8, low);
    load_rows(table + 128, 8, high);
    size_t i = 0;
    for (; i < n && !_mm256_movemask_epi8(load(in + i)); i += 32) /* ASCII needs half the rows */
        store(out + i, look_up(low, 8, load(in + i)));
    for (; i < n; i += 32) {
        vector bytes = load(in + i), flipped = _mm256_xor_si256(bytes, repeat(128));
        store(out + i, _mm256_or_si256(look_up(low, 8, bytes), look_up(high, 8, flipped)));
    }
}

/* Note which of 64 bytes go right. */
TARGET INLINE void compare(const u8 *data, u8 pivot, u8 *bits) {
    for (size_t i = 0; i < 64; i += 32) {
        vector bytes = load(data + i);
        vector goes_right = _mm256_cmpeq_epi8(_mm256_max_epu8(bytes, repeat(pivot)), bytes);
        int masks = _mm256_movemask_epi8(goes_right);
        memcpy(bits + i / 8, &masks, sizeof masks);
    }
}

/* Comparing runs two rounds ahead, so that no store waits for its address.
 * Each side gets a run of stores: alternating between two cache lines takes a
 * third longer. */
TARGET static size_t split(u8 *data, size_t n, u8 pivot, u8 *right, u8 *bits, hints hint) {
    __m128i backwards = _mm_set_epi64x(0x0001020304050607, 0x08090A0B0C0D0E0F);
    size_t nright = 0;
    compare(data, pivot, bits);
    compare(data + 64, pivot, bits + 8);
    for (const u8 *end = data + n; data < end; data += 64, bits += 8) {
        prefetch(hint.upcoming += 32);
        compare(data + 128, pivot, bits + 16);
        __m128i sides[4];
        size_t before[4];
        for (unsigned j = 0; j < 4; j++) {
            size_t low = 16 * (size_t)bits[2 * j], high = 16 * (size_t)bits[2 * j + 1];
            __m128i indexes = _mm_or_si128(load16(shuffles.split_low + low),
                                           load16(shuffles.split_high + high + popcount(low)));
            sides[j] = _mm_shuffle_epi8(load16(data + 16 * j), indexes);
            before[j] = nright;
            nright += popcount(low) + popcount(high);
        }
        for (unsigned j = 0; j < 4; j++)
            store16(right + before[j], _mm_shuffle_epi8(sides[j], backwards));
        for (unsigned j = 0; j < 4 && !hint.left_is_leaf; j++)
            store16(data + 16 * j - before[j], sides[j]);
    }
    return nright;
}

TARGET INLINE void merge_vectors(const u8 *left, const u8 *right, const u8 *bits, size_t n, u8 *out,
                                 uintptr_t upcoming, bool left_is_leaf) {
    vector leaf = load(left);
    for (const u8 *end = out + n; out < end; out += 64) {
        prefetch(upcoming += 32);
        for (unsigned j = 0; j < 64; j += 32, bits += 4) {
            u32 masks;
            memcpy(&masks, bits, sizeof masks);
            size_t half = popcount(masks & 0xFFFF), nright = popcount(masks);
            vector indexes = _mm256_add_epi8(
                load_lanes(shuffles.merge_low[bits[0]], shuffles.merge_low[bits[2]]),
                load_lanes(shuffles.merge_high[bits[1]], shuffles.merge_high[bits[3]]));
            vector rights = _mm256_shuffle_epi8(load_lanes(right, right + half), indexes);
            vector lefts = left_is_leaf ? leaf : load_lanes(left, left + 16 - half);
            lefts = _mm256_shuffle_epi8(lefts, _mm256_xor_si256(indexes, repeat(255)));
            store(out + j, _mm256_or_si256(lefts, rights));
            right += nright;
            left = left + 32 - nright;
        }
    }
}

/* The loop is bound by its number of instructions, so each case gets its own copy. */
TARGET static void merge(const u8 *left, const u8 *right, const u8 *bits, size_t n, u8 *out,
                         hints hint) {
    if (hint.left_is_leaf)
        merge_vectors(left, right, bits, n, out, hint.upcoming, true);
    else
        merge_vectors(left, right, bits, n, out, hint.upcoming, false);
}

/* Join neighbours into ever wider numbers, then drop each word's empty bytes. */
TARGET static void pack(const u8 *data, size_t n, u8 first, unsigned depth, u8 *bits) {
    if (depth == 8) {
        memcpy(bits, data, n);
        return;
    }
    vector pair = _mm256_set1_epi16((short)(1 | 256 << depth));
    vector quad = _mm256_set1_epi32(1 | 65536 << 2 * depth);
    vector gap = _mm256_set1_epi64x(32 - 4 * depth);
    vector low_quad = _mm256_set1_epi64x((long long)low_bits(4 * depth));
    vector ramp =
        _mm256_broadcastsi128_si256(_mm_set_epi64x(0x0F0E0D0C0B0A0908, 0x0706050403020100));
    vector second_word = _mm256_cmpgt_epi8(ramp, repeat(depth - 1));
    vector filled = _mm256_add_epi8(ramp, _mm256_and_si256(second_word, repeat(8 - depth)));
    for (size_t i = 0; i < n; i += 32, bits += 4 * depth) {
        vector numbers = _mm256_sub_epi8(load(data + i), repeat(first));
        vector quads = _mm256_madd_epi16(_mm256_maddubs_epi16(pair, numbers), quad);
        vector words =
            _mm256_or_si256(_mm256_and_si256(low_quad, quads),
                            _mm256_andnot_si256(low_quad, _mm256_srlv_epi64(quads, gap)));
        vector lanes = _mm256_shuffle_epi8(words, filled);
        store16(bits, _mm256_castsi256_si128(lanes));
        store16(bits + 2 * depth, _mm256_extracti128_si256(lanes, 1));
    }
}

/* Each 16-bit word fetches the two bytes that hold its number, and a
 * multiplication lifts the number to the word's upper byte. */
TARGET INLINE void unpack_rows(const u8 *bits, size_t n, unsigned depth, const u8 *symbols,
                               unsigned nrows, u8 *out) {
    vector rows[8], pairs[2], lifts[2];
    load_rows(symbols, nrows, rows);
    vector powers = _mm256_set1_epi64x(0x0102040810204080);
    for (unsigned odd = 0; odd < 2; odd++) {
        vector places = _mm256_broadcastsi128_si256(_mm_setr_epi16(0, 2, 4, 6, 8, 10, 12, 14));
        vector starts = _mm256_mullo_epi16(_mm256_add_epi16(places, _mm256_set1_epi16((short)odd)),
                                           _mm256_set1_epi16((short)depth));
        vector bytes = _mm256_mullo_epi16(_mm256_srli_epi16(starts, 3), repeat(1));
        pairs[odd] = _mm256_add_epi16(bytes, _mm256_set1_epi16(256));
        vector offsets =
            _mm256_or_si256(_mm256_and_si256(starts, repeat(7)), _mm256_set1_epi16(-32768));
        lifts[odd] = _mm256_slli_epi16(_mm256_shuffle_epi8(powers, offsets), 1);
    }
    vector even_mask = _mm256_set1_epi16((short)low_bits(depth));
    vector odd_mask = _mm256_slli_epi16(even_mask, 8);
    for (size_t i = 0; i < n; i += 32, bits += 4 * depth) {
        vector lanes = load_lanes(bits, bits + 2 * depth);
        vector even = _mm256_mullo_epi16(_mm256_shuffle_epi8(lanes, pairs[0]), lifts[0]);
        vector odd = _mm256_mullo_epi16(_mm256_shuffle_epi8(lanes, pairs[1]), lifts[1]);
        vector numbers = _mm256_or_si256(_mm256_and_si256(_mm256_srli_epi16(even, 8), even_mask),
                                         _mm256_and_si256(odd, odd_mask));
        store(out + i, look_up(rows, nrows, numbers));
    }
}

TARGET static void unpack(const u8 *bits, size_t n, unsigned depth, const u8 *symbols, u8 *out) {
    switch (depth) {
    case 8: translate(bits, n, symbols, out); break;
    case 7: unpack_rows(bits, n, depth, symbols, 8, out); break;
    case 6: unpack_rows(bits, n, depth, symbols, 4, out); break;
    case 5: unpack_rows(bits, n, depth, symbols, 2, out); break;
    default: unpack_rows(bits, n, depth, symbols, 1, out);
    }
}

TARGET static void shift_bits(const u8 *in, unsigned shift, size_t nbytes, u8 *out) {
    vector down = _mm256_set1_epi64x(shift), up = _mm256_set1_epi64x(8 - shift);
    for (size_t i = 0; i < nbytes; i += 32)
        store(out + i, _mm256_or_si256(_mm256_srlv_epi64(load(in + i), down),
                                       _mm256_sllv_epi64(load(in + i + 1), up)));
}

TARGET static size_t count_ones(const u8 *bits, size_t nbits) {
    return plain_count_ones(bits, nbits);
}

TARGET static void to_planes(const u8 *in, size_t n, unsigned width, u8 *planes) {
    plain_transpose(in, n, width, true, planes);
}

TARGET static void from_planes(const u8 *planes, size_t n, unsigned width, u8 *out) {
    plain_transpose(planes, n, width, false, out);
}

TARGET static void take_differences(const u8 *in, size_t n, u8 *out) {
    plain_take_differences(in, n, out);
}

TARGET static void accumulate(u8 *data, size_t n) {
    __m128i carry = _mm_setzero_si128();
    for (size_t i = 0; i < n; i += 16) {
        __m128i sums = load16(data + i);
        sums = _mm_add_epi8(sums, _mm_slli_si128(sums, 1));
        sums = _mm_add_epi8(sums, _mm_slli_si128(sums, 2));
        sums = _mm_add_epi8(sums, _mm_slli_si128(sums, 4));
        sums = _mm_add_epi8(_mm_add_epi8(sums, _mm_slli_si128(sums, 8)), carry);
        store16(data + i, sums);
        carry = _mm_shuffle_epi8(sums, _mm_set1_epi8(15));
    }
}

const primitives avx2_primitives = {
    .name = "avx2",
    .count = count,
    .estimate = estimate,
    .translate = translate,
    .split = split,
    .merge = merge,
    .pack = pack,
    .unpack = unpack,
    .shift_bits = shift_bits,
    .count_ones = count_ones,
    .to_planes = to_planes,
    .from_planes = from_planes,
    .take_differences = take_differences,
    .accumulate = accumulate,
};
#endif
