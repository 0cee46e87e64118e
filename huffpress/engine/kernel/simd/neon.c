/* The primitives for 64-bit ARM, where NEON is always present. */
#include "simd/generic.h"
#include "simd/shuffles.h"

#ifdef HAVE_NEON
#include <arm_neon.h>

static void count(const u8 *in, size_t n, u32 *counts, u8 *scratch) {
    (void)scratch;
    generic_count(in, n, counts);
}

static void translate(const u8 *in, size_t n, const u8 *table, u8 *out) {
    uint8x16x4_t rows[4];
    for (unsigned j = 0; j < 4; j++)
        rows[j] = vld1q_u8_x4(table + 64 * j);
    for (size_t i = 0; i < n; i += 16) {
        uint8x16_t indexes = vld1q_u8(in + i), found = vqtbl4q_u8(rows[0], indexes);
        for (unsigned j = 1; j < 4; j++) {
            indexes = vsubq_u8(indexes, vdupq_n_u8(64));
            found = vqtbx4q_u8(found, rows[j], indexes);
        }
        vst1q_u8(out + i, found);
    }
}

static size_t split(u8 *data, size_t n, u8 pivot, u8 *right, u8 *bits, hints hint) {
    uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201u));
    uint8x16_t backwards =
        vcombine_u8(vcreate_u8(0x08090A0B0C0D0E0F), vcreate_u8(0x0001020304050607));
    size_t nright = 0;
    for (size_t i = 0; i < n; i += 16) {
        prefetch(hint.upcoming + i / 2);
        uint8x16_t bytes = vld1q_u8(data + i);
        uint8x16_t goes_right = vandq_u8(vcgeq_u8(bytes, vdupq_n_u8(pivot)), weights);
        size_t low = *bits++ = vaddv_u8(vget_low_u8(goes_right));
        size_t high = *bits++ = vaddv_u8(vget_high_u8(goes_right));
        uint8x16_t indexes = vorrq_u8(vld1q_u8(shuffles.split_low + 16 * low),
                                      vld1q_u8(shuffles.split_high + 16 * high + popcount(low)));
        uint8x16_t sides = vqtbl1q_u8(bytes, indexes);
        vst1q_u8(data + i - nright, sides);
        vst1q_u8(right + nright, vqtbl1q_u8(sides, backwards));
        nright += popcount(high << 8 | low);
    }
    return nright;
}

static void merge(const u8 *left, const u8 *right, const u8 *bits, size_t n, u8 *out, hints hint) {
    for (size_t i = 0; i < n; i += 16, bits += 2) {
        prefetch(hint.upcoming + i / 2);
        unsigned nright = popcount((u64)bits[0] << 8 | bits[1]);
        uint8x16_t indexes =
            vaddq_u8(vld1q_u8(shuffles.merge_low[bits[0]]), vld1q_u8(shuffles.merge_high[bits[1]]));
        uint8x16_t rights = vqtbl1q_u8(vld1q_u8(right), indexes);
        vst1q_u8(out + i, vqtbx1q_u8(rights, vld1q_u8(left), vmvnq_u8(indexes)));
        right += nright;
        left += hint.left_is_leaf ? 0 : 16 - nright;
    }
}

/* Each number is cut from the two bytes that hold it. */
static void unpack(const u8 *bits, size_t n, unsigned depth, const u8 *symbols, u8 *out) {
    uint8x16_t places = vcombine_u8(vcreate_u8(0x0706050403020100), vcreate_u8(0x0F0E0D0C0B0A0908));
    uint8x16_t starts = vmulq_u8(places, vdupq_n_u8((u8)depth));
    uint8x16_t first = vshrq_n_u8(starts, 3), second = vaddq_u8(first, vdupq_n_u8(1));
    int8x16_t down = vnegq_s8(vreinterpretq_s8_u8(vandq_u8(starts, vdupq_n_u8(7))));
    int8x16_t up = vaddq_s8(down, vdupq_n_s8(8));
    uint8x16x4_t row = vld1q_u8_x4(symbols);
    for (size_t i = 0; i < n; i += 16, bits += 2 * depth) {
        uint8x16_t bytes = vld1q_u8(bits);
        uint8x16_t numbers = vorrq_u8(vshlq_u8(vqtbl1q_u8(bytes, first), down),
                                      vshlq_u8(vqtbl1q_u8(bytes, second), up));
        numbers = vandq_u8(numbers, vdupq_n_u8((u8)low_bits(depth)));
        vst1q_u8(out + i, depth <= 6 ? vqtbl4q_u8(row, numbers) : numbers);
    }
    if (depth > 6)
        translate(out, n, symbols, out);
}

static void to_planes(const u8 *in, size_t n, unsigned width, u8 *planes) {
    generic_transpose(in, n, width, true, planes);
}

static void from_planes(const u8 *planes, size_t n, unsigned width, u8 *out) {
    generic_transpose(planes, n, width, false, out);
}

static void accumulate(u8 *data, size_t n) {
    uint8x16_t zero = vdupq_n_u8(0), carry = zero;
    for (size_t i = 0; i < n; i += 16) {
        uint8x16_t sums = vld1q_u8(data + i);
        sums = vaddq_u8(sums, vextq_u8(zero, sums, 15));
        sums = vaddq_u8(sums, vextq_u8(zero, sums, 14));
        sums = vaddq_u8(sums, vextq_u8(zero, sums, 12));
        sums = vaddq_u8(vaddq_u8(sums, vextq_u8(zero, sums, 8)), carry);
        vst1q_u8(data + i, sums);
        carry = vdupq_laneq_u8(sums, 15);
    }
}

const primitives neon_primitives = {
    .name = "neon",
    .count = count,
    .estimate = generic_estimate,
    .translate = translate,
    .split = split,
    .merge = merge,
    .pack = generic_pack,
    .unpack = unpack,
    .shift_bits = generic_shift_bits,
    .count_ones = generic_count_ones,
    .to_planes = to_planes,
    .from_planes = from_planes,
    .take_differences = generic_take_differences,
    .accumulate = accumulate,
};
#endif
