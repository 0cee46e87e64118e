/* The primitives for AVX2. They avoid pdep and pext, which are slow on Zen 2. */
#include "simd/avx2.h"

#ifdef HAVE_X86
/* Byte i of each lane holds i. */
TARGET INLINE vector ramp(void) {
    return _mm256_broadcastsi128_si256(_mm_set_epi64x(0x0F0E0D0C0B0A0908, 0x0706050403020100));
}

TARGET static u64 estimate(const u32 *counts, u32 symbol_cost) {
    return generic_estimate(counts, symbol_cost);
}

/* A shuffle looks up 16 entries, and gives zero for a negative index. For a
 * longer table each row is xor-ed with the one before it; an index then
 * collects the rows up to its own, and all but that one cancel. */
TARGET INLINE void load_rows(const u8 *table, unsigned nrows, vector *rows) {
    vector before = _mm256_setzero_si256();
    for (unsigned j = 0; j < nrows; j++) {
        vector row = load_twice(table + 16 * j);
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
        vector bytes = load(in + i), lower = _mm256_and_si256(bytes, repeat(127));
        store(out + i, _mm256_blendv_epi8(look_up(low, 8, lower), look_up(high, 8, lower), bytes));
    }
}

/* Each side gets a run of stores: alternating between two cache lines takes a third longer.
 * Here and in merging, `left` steps back for each byte on the right, and on once a round. */
TARGET INLINE size_t split_vectors(u8 *data, size_t n, u8 pivot, u8 *right, u8 *bits,
                                   uintptr_t upcoming, bool left_is_leaf) {
    __m128i backwards = _mm_set_epi64x(0x0001020304050607, 0x08090A0B0C0D0E0F);
    u8 *left = data, *first_right = right;
    for (u8 *end = data + n; data < end; data += BATCH_NBYTES) {
        size_t size = MIN(whole_vectors((size_t)(end - data)), BATCH_NBYTES);
        for (size_t i = 0; i < size; i += 64, bits += 8)
            for (size_t j = 0; j < 2; j++) {
                u32 goes_right = at_least(load(data + i + 32 * j), pivot);
                memcpy(bits + 4 * j, &goes_right, sizeof goes_right);
            }
        batch plan;
        plan_batch(bits - size / 8, size, &plan);
        for (size_t i = 0; i < size / 16; i += 4, left += 64) {
            prefetch(upcoming += 32);
            __m128i groups[4];
            size_t nrights[4];
            for (size_t j = 0; j < 4; j++) {
                groups[j] = parted(data, &plan, i + j);
                nrights[j] = plan.nrights[i + j];
            }
            for (size_t j = 0; j < 4; right += nrights[j++])
                store16(right, _mm_shuffle_epi8(groups[j], backwards));
            for (size_t j = 0; j < 4 && !left_is_leaf; left -= nrights[j++])
                store16(left + 16 * j, groups[j]);
        }
    }
    return (size_t)(right - first_right);
}

/* Splitting and merging are bound by their number of instructions, so each case gets a copy. */
TARGET static size_t split(u8 *data, size_t n, u8 pivot, u8 *right, u8 *bits, hints hint) {
    if (hint.left_is_leaf)
        return split_vectors(data, n, pivot, right, bits, hint.upcoming, true);
    return split_vectors(data, n, pivot, right, bits, hint.upcoming, false);
}

/* The rank of each of 128 bits: the number of ones before it in its group of 16, plus 128 if it is
 * a 0. That is worked out for each place in a nibble, and then the places are interleaved, which
 * leaves two neighbouring groups in each vector. The product sums the earlier nibbles' ones. */
TARGET INLINE void rank_bits(const u8 *bits, const vector *nibble_ranks, vector *ranks) {
    vector even_then_odd_groups =
        _mm256_setr_epi8(0, -1, 1, -1, 4, -1, 5, -1, 8, -1, 9, -1, 12, -1, 13, -1, /* first lane */
                         2, -1, 3, -1, 6, -1, 7, -1, 10, -1, 11, -1, 14, -1, 15, -1);
    vector bytes = _mm256_shuffle_epi8(load_twice(bits), even_then_odd_groups);
    vector nibbles = low_nibbles(_mm256_or_si256(bytes, _mm256_slli_epi16(bytes, 4)));
    vector ones = _mm256_shuffle_epi8(load_twice(shuffles.ones_in), nibbles);
    vector before = _mm256_mullo_epi32(ones, _mm256_set1_epi32(0x01010100)), places[4];
    for (unsigned j = 0; j < 4; j++)
        places[j] = _mm256_add_epi8(before, _mm256_shuffle_epi8(nibble_ranks[j], nibbles));
    vector first = _mm256_unpacklo_epi8(places[0], places[1]);
    vector second = _mm256_unpacklo_epi8(places[2], places[3]);
    ranks[0] = _mm256_unpacklo_epi16(first, second);
    ranks[1] = _mm256_unpackhi_epi16(first, second);
    first = _mm256_unpackhi_epi8(places[0], places[1]);
    second = _mm256_unpackhi_epi8(places[2], places[3]);
    ranks[2] = _mm256_unpacklo_epi16(first, second);
    ranks[3] = _mm256_unpackhi_epi16(first, second);
}

/* A 1 takes the right byte of its rank, and a 0 the left byte of its place less its rank. A
 * shuffle gives zero for an index of 128 or more, so the two sides can be or-ed. */
TARGET INLINE void merge_vectors(const u8 *left, const u8 *right, const u8 *bits, size_t n, u8 *out,
                                 uintptr_t upcoming, bool left_is_leaf) {
    vector leaf = load(left), nibble_ranks[4];
    for (unsigned j = 0; j < 4; j++)
        nibble_ranks[j] = load_twice(shuffles.nibble_ranks[j]);
    vector places = _mm256_or_si256(ramp(), repeat(128));
    for (const u8 *end = out + n; out < end; bits += 16, out += 128) {
        vector ranks[4];
        rank_bits(bits, nibble_ranks, ranks);
        prefetch(upcoming += 64);
#pragma GCC unroll 4
        for (size_t i = 0; i < 128; i += 32) {
            if (i == VECTOR && out + VECTOR >= end)
                return;
            u32 masks = load32(bits + i / 8);
            size_t half = popcount(masks & 0xFFFF), nright = popcount(masks);
            vector rank = ranks[i / 32];
            vector rights = _mm256_shuffle_epi8(load_lanes(right, right + half), rank);
            if (left_is_leaf) {
                store(out + i, _mm256_blendv_epi8(rights, leaf, rank));
            } else {
                vector lefts = _mm256_shuffle_epi8(load_lanes(left + i, left - half + i + 16),
                                                   _mm256_sub_epi8(places, rank));
                store(out + i, _mm256_or_si256(lefts, rights));
            }
            right += nright;
            left -= nright;
        }
        left += 128;
    }
}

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
    vector second_word = _mm256_cmpgt_epi8(ramp(), repeat(depth - 1));
    vector filled = _mm256_add_epi8(ramp(), _mm256_and_si256(second_word, repeat(8 - depth)));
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
    return generic_count_ones(bits, nbits);
}

TARGET static void to_planes(const u8 *in, size_t n, unsigned width, u8 *planes) {
    generic_transpose(in, n, width, true, planes);
}

TARGET static void from_planes(const u8 *planes, size_t n, unsigned width, u8 *out) {
    generic_transpose(planes, n, width, false, out);
}

TARGET static void take_differences(const u8 *in, size_t n, u8 *out) {
    generic_take_differences(in, n, out);
}

/* Sum within each 8 bytes, then within each lane, then across the lanes. */
TARGET static void accumulate(u8 *data, size_t n) {
    vector carry = _mm256_setzero_si256();
    vector first_half_end = _mm256_setr_epi64x(-1, 7 * EACH_BYTE, -1, 7 * EACH_BYTE);
    for (size_t i = 0; i < n; i += 32) {
        vector sums = load(data + i);
        for (int shift = 8; shift < 64; shift *= 2)
            sums = _mm256_add_epi8(sums, _mm256_slli_epi64(sums, shift));
        sums = _mm256_add_epi8(sums, _mm256_shuffle_epi8(sums, first_half_end));
        vector totals = _mm256_shuffle_epi8(sums, repeat(15));
        vector swapped = _mm256_permute2x128_si256(totals, totals, 1);
        sums = _mm256_add_epi8(sums, _mm256_blend_epi32(_mm256_setzero_si256(), swapped, 0xF0));
        store(data + i, _mm256_add_epi8(sums, carry));
        carry = _mm256_add_epi8(carry, _mm256_add_epi8(totals, swapped));
    }
}

const primitives avx2_primitives = {
    .name = "avx2",
    .has_avx2 = true,
    .count = avx2_count,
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
    .checksum = avx2_checksum,
};
#endif
