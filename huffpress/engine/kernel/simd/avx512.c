/* The primitives for AVX-512 with VBMI2 and GFNI: Ice Lake, Zen 4 and later. */
#include "simd/generic.h"

#ifdef HAVE_X86
#ifdef AVX512_STAND_IN /* a build for the tests, which any x86 processor can run */
#include "avx512_stand_in.h"
#else
#include <immintrin.h>

#define TARGET                                                                                     \
    __attribute__((target("avx512f,avx512bw,avx512vl,avx512dq,avx512vbmi,avx512vbmi2,"             \
                          "avx512bitalg,avx512vpopcntdq,gfni,bmi,bmi2,popcnt")))
#endif

typedef __m512i vector;
#define load(in) _mm512_loadu_si512(in)
#define store(out, bytes) _mm512_storeu_si512(out, bytes)
#define repeat(byte) _mm512_set1_epi8((char)(byte))

/* Byte i holds i. */
TARGET INLINE vector ramp(void) {
    const long long step = 0x0808080808080808, first = 0x0706050403020100;
    return _mm512_setr_epi64(first, first + step, first + 2 * step, first + 3 * step,
                             first + 4 * step, first + 5 * step, first + 6 * step,
                             first + 7 * step);
}

/* Each byte of the 64-bit lane j holds j * step. */
TARGET INLINE vector lane_steps(unsigned step) {
    vector lanes = _mm512_and_si512(_mm512_srli_epi16(ramp(), 3), repeat(7));
    return _mm512_mullo_epi16(lanes, _mm512_set1_epi16((short)step));
}

/* Byte i holds (i % 8) * step. */
TARGET INLINE vector byte_steps(unsigned step) {
    return _mm512_set1_epi64((long long)(0x0706050403020100u * step));
}

/* Zen 4 runs the compressing store in microcode, and makes the zeroing form
 * wait for its old destination. This form has neither fault. */
TARGET INLINE vector compress(__mmask64 chosen, vector bytes) {
    return _mm512_mask_compress_epi8(bytes, chosen, bytes);
}

/* Compilers would go through a general register, on the port that expands. */
TARGET INLINE __mmask64 load_mask(const u8 *bits) {
#ifdef AVX512_STAND_IN
    return load64(bits);
#else
    __mmask64 mask;
    __asm__("kmovq %1, %0" : "=k"(mask) : "m"(*(const u8(*)[8])bits));
    return mask;
#endif
}

/* Counting follows Harold Aptroot's idea of a histogram by positional
 * population count. Bytes are dealt to four bins by their top two bits. In a
 * bin, byte b becomes the 64-bit word 1 << (b % 64), and a tree of one-bit
 * adders sums the words, all 64 positions at once. */

/* Add a and b to *sum, bit by bit. Return the carries. */
TARGET INLINE vector add_bits(vector *sum, vector a, vector b) {
    *sum = _mm512_ternarylogic_epi64(*sum, a, b, 0x96);
    return _mm512_ternarylogic_epi64(a, b, *sum, 0xD4);
}

/* Add in[0..3], in[8..11], ... in[56..59]. Return the carries worth four. */
TARGET INLINE vector add_four(vector *ones, vector *twos, const u8 *in) {
    vector words[4];
    for (unsigned j = 0; j < 4; j++)
        words[j] = _mm512_rolv_epi64(_mm512_set1_epi64(1), load(in + j));
    vector carries = add_bits(ones, words[0], words[1]);
    return add_bits(twos, carries, add_bits(ones, words[2], words[3]));
}

/* Byte i of the result says how many of the eight words have bit i set. */
TARGET INLINE vector count_positions(vector words) {
    vector by_byte = _mm512_permutexvar_epi8(_mm512_add_epi8(byte_steps(8), lane_steps(1)), words);
    vector identity = _mm512_set1_epi64((long long)0x8040201008040201u);
    return _mm512_popcnt_epi8(_mm512_gf2p8affine_epi64_epi8(identity, by_byte, 0));
}

TARGET INLINE void add_widened(vector *totals, vector bytes, unsigned shift) {
    __m256i halves[2] = {_mm512_castsi512_si256(bytes), _mm512_extracti64x4_epi64(bytes, 1)};
    for (unsigned j = 0; j < 2; j++)
        totals[j] =
            _mm512_add_epi16(totals[j], _mm512_slli_epi16(_mm512_cvtepu8_epi16(halves[j]), shift));
}

TARGET static void count_bin(u8 *bin, size_t n, u32 *counts) {
    const vector zero = _mm512_setzero_si512();
    vector ones = zero, twos = zero, fours = zero, eights = zero, totals[2] = {zero, zero};
    store(bin + n, zero);
    store(bin + n + 64, zero);
    size_t i = 0;
    while (i < n) {
        vector sixteens = zero; /* gains at most 8 a round, so 31 rounds fit a byte */
        for (size_t end = MIN(n, i + 31 * 128); i < end; i += 128) {
            vector carries[2];
            for (unsigned j = 0; j < 2; j++) {
                vector first = add_four(&ones, &twos, bin + i + 64 * j);
                carries[j] = add_bits(&fours, first, add_four(&ones, &twos, bin + i + 64 * j + 4));
            }
            vector carry = add_bits(&eights, carries[0], carries[1]);
            sixteens = _mm512_add_epi8(sixteens, count_positions(carry));
        }
        add_widened(totals, sixteens, 4);
    }
    vector rest = count_positions(eights);
    rest = _mm512_add_epi8(_mm512_add_epi8(rest, rest), count_positions(fours));
    rest = _mm512_add_epi8(_mm512_add_epi8(rest, rest), count_positions(twos));
    rest = _mm512_add_epi8(_mm512_add_epi8(rest, rest), count_positions(ones));
    add_widened(totals, rest, 0);
    totals[0] = _mm512_mask_sub_epi16(totals[0], 1, totals[0], _mm512_set1_epi16((short)(i - n)));
    for (unsigned j = 0; j < 2; j++) {
        store(counts + 32 * j, _mm512_cvtepu16_epi32(_mm512_castsi512_si256(totals[j])));
        store(counts + 32 * j + 16, _mm512_cvtepu16_epi32(_mm512_extracti64x4_epi64(totals[j], 1)));
    }
}

/* Append the chosen bytes to out and return its new end. */
TARGET INLINE u8 *append(u8 *out, __mmask64 chosen, vector bytes) {
    store(out, compress(chosen, bytes));
    return out + popcount(chosen);
}

TARGET static void count(const u8 *in, size_t n, u32 *counts, u8 *scratch) {
    u8 *bins[4], *ends[4];
    for (unsigned j = 0; j < 4; j++)
        bins[j] = ends[j] = scratch + j * (COUNT_SCRATCH_NBYTES / 4);
    size_t i = 0;
    for (; i + 64 <= n; i += 64) { /* ASCII needs two bins only */
        prefetch((uintptr_t)in + i + COUNT_MAX_NBYTES);
        vector bytes = load(in + i);
        if (_mm512_movepi8_mask(bytes))
            break;
        u64 bit6 = _mm512_movepi8_mask(_mm512_add_epi8(bytes, bytes));
        ends[0] = append(ends[0], ~bit6, bytes);
        ends[1] = append(ends[1], bit6, bytes);
    }
    for (; i + 64 <= n; i += 64) {
        prefetch((uintptr_t)in + i + COUNT_MAX_NBYTES);
        vector bytes = load(in + i);
        __mmask64 bit7 = _mm512_movepi8_mask(bytes);
        __mmask64 bit6 = _mm512_movepi8_mask(_mm512_add_epi8(bytes, bytes));
        ends[0] = append(ends[0], _mm512_testn_epi8_mask(bytes, repeat(0xC0)), bytes);
        ends[1] = append(ends[1], _kandn_mask64(bit7, bit6), bytes);
        ends[2] = append(ends[2], _kandn_mask64(bit6, bit7), bytes);
        ends[3] = append(ends[3], _kand_mask64(bit7, bit6), bytes);
    }
    for (unsigned j = 0; j < 4; j++)
        count_bin(bins[j], (size_t)(ends[j] - bins[j]), counts + 64 * j);
    for (; i < n; i++)
        counts[in[i]]++;
}

TARGET static u64 estimate(const u32 *counts, u32 symbol_cost) {
    return generic_estimate(counts, symbol_cost);
}

TARGET static void translate(const u8 *in, size_t n, const u8 *table, u8 *out) {
    vector rows[4] = {load(table), load(table + 64), load(table + 128), load(table + 192)};
    for (size_t i = 0; i < n; i += 64) {
        vector bytes = load(in + i);
        __mmask64 bit7 = _mm512_movepi8_mask(bytes);
        __mmask64 bit6 = _mm512_movepi8_mask(_mm512_add_epi8(bytes, bytes));
        vector low = _mm512_permutexvar_epi8(bytes, rows[0]);
        vector high = _mm512_permutexvar_epi8(bytes, rows[2]);
        low = _mm512_mask_permutexvar_epi8(low, bit6, bytes, rows[1]);
        high = _mm512_mask_permutexvar_epi8(high, bit6, bytes, rows[3]);
        store(out + i, _mm512_mask_blend_epi8(bit7, low, high));
    }
}

TARGET static size_t split(u8 *data, size_t n, u8 pivot, u8 *right, u8 *bits, hints hint) {
    size_t nright = 0;
    for (size_t i = 0; i < n; i += 64, bits += 8) {
        prefetch(hint.upcoming + i / 2);
        vector bytes = load(data + i);
        __mmask64 mask = _mm512_cmpge_epu8_mask(bytes, repeat(pivot));
        store64(bits, mask);
        if (!hint.left_is_leaf)
            store(data + i - nright, compress(_knot_mask64(mask), bytes));
        store(right + nright, compress(mask, bytes));
        nright += popcount(mask);
    }
    return nright;
}

TARGET static void merge(const u8 *left, const u8 *right, const u8 *bits, size_t n, u8 *out,
                         hints hint) {
    size_t nright = 0;
    vector leaf = load(left);
    for (size_t i = 0; i < n; i += 64, bits += 8) {
        prefetch(hint.upcoming + i / 2);
        __mmask64 mask = load_mask(bits);
        vector lefts = leaf;
        if (!hint.left_is_leaf) {
            lefts = load(left + i - nright);
            lefts = _mm512_mask_expand_epi8(lefts, _knot_mask64(mask), lefts);
        }
        store(out + i, _mm512_mask_expand_epi8(lefts, mask, load(right + nright)));
        nright += popcount(load64(bits));
    }
}

/* Join neighbours into ever wider numbers, then drop each lane's empty bytes. */
TARGET static void pack(const u8 *data, size_t n, u8 first, unsigned depth, u8 *bits) {
    if (depth == 8) {
        memcpy(bits, data, n);
        return;
    }
    vector pair = _mm512_set1_epi16((short)(1 | 256 << depth));
    vector quad = _mm512_set1_epi32(1 | 65536 << 2 * depth);
    vector gap = _mm512_set1_epi64(32 - 4 * depth);
    vector low_quad = _mm512_set1_epi64((long long)low_bits(4 * depth));
    vector filled = _mm512_maskz_compress_epi8(0x0101010101010101u * low_bits(depth), ramp());
    for (size_t i = 0; i < n; i += 64, bits += 8 * depth) {
        vector numbers = _mm512_sub_epi8(load(data + i), repeat(first));
        vector quads = _mm512_madd_epi16(_mm512_maddubs_epi16(pair, numbers), quad);
        vector lanes =
            _mm512_ternarylogic_epi64(low_quad, quads, _mm512_srlv_epi64(quads, gap), 0xCA);
        store(bits, _mm512_permutexvar_epi8(filled, lanes));
    }
}

TARGET static void unpack(const u8 *bits, size_t n, unsigned depth, const u8 *symbols, u8 *out) {
    if (depth == 8) {
        translate(bits, n, symbols, out);
        return;
    }
    vector spread = _mm512_add_epi8(lane_steps(depth), byte_steps(1)), shifts = byte_steps(depth);
    /* The table repeats, so that the bits above a number do not matter. */
    vector low =
        _mm512_permutexvar_epi8(_mm512_and_si512(ramp(), repeat(low_bits(depth))), load(symbols));
    vector high = load(symbols + 64);
    for (size_t i = 0; i < n; i += 64, bits += 8 * depth) {
        vector lanes = _mm512_permutexvar_epi8(spread, load(bits));
        vector numbers = _mm512_multishift_epi64_epi8(shifts, lanes);
        store(out + i, depth == 7 ? _mm512_permutex2var_epi8(low, numbers, high)
                                  : _mm512_permutexvar_epi8(numbers, low));
    }
}

/* One load a vector: nearly all of them straddle two cache lines. */
TARGET static void shift_bits(const u8 *in, unsigned shift, size_t nbytes, u8 *out) {
    vector shifts = _mm512_set1_epi64(shift), here = load(in);
    for (size_t i = 0; i < nbytes; i += 64) {
        vector next = load(in + i + 64);
        store(out + i, _mm512_shrdv_epi64(here, _mm512_alignr_epi64(next, here, 1), shifts));
        here = next;
    }
}

TARGET static size_t count_ones(const u8 *bits, size_t nbits) {
    vector ones = _mm512_setzero_si512();
    for (; nbits >= 512; nbits -= 512, bits += 64)
        ones = _mm512_add_epi64(ones, _mm512_popcnt_epi64(load(bits)));
    /* Shift out of each lane what lies beyond the end. */
    vector lane_ends = _mm512_setr_epi64(64, 128, 192, 256, 320, 384, 448, 512);
    vector excess = _mm512_subs_epu16(lane_ends, _mm512_set1_epi64((long long)nbits));
    ones = _mm512_add_epi64(ones, _mm512_popcnt_epi64(_mm512_sllv_epi64(load(bits), excess)));
    return (size_t)_mm512_reduce_add_epi64(ones);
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

TARGET static void accumulate(u8 *data, size_t n) {
    vector carry = _mm512_setzero_si512();
    vector lane_last = _mm512_or_si512(ramp(), repeat(7));
    for (size_t i = 0; i < n; i += 64) {
        vector sums = load(data + i);
        for (unsigned shift = 8; shift < 64; shift *= 2)
            sums = _mm512_add_epi8(sums, _mm512_slli_epi64(sums, shift));
        for (unsigned step = 8; step < 64; step *= 2) {
            vector earlier = _mm512_sub_epi8(lane_last, repeat(step));
            sums = _mm512_add_epi8(sums,
                                   _mm512_maskz_permutexvar_epi8(~low_bits(step), earlier, sums));
        }
        sums = _mm512_add_epi8(sums, carry);
        store(data + i, sums);
        carry = _mm512_permutexvar_epi8(repeat(63), sums);
    }
}

const primitives avx512_primitives = {
    .name = "avx512",
#ifndef AVX512_STAND_IN
    .has_avx2 = true,
#endif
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
