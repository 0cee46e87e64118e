/* Primitives in generic C. An engine that has nothing better inlines them, and
 * the compiler vectorises them for that engine's processor. */
#pragma once

#include "simd/primitives.h"

/* Eight tables, because a run of one byte would make a single table wait for
 * its own last store. Loading eight bytes first keeps the loads clear of the
 * stores, which gains a tenth on such runs. */
INLINE void generic_count(const u8 *in, size_t n, u32 *counts) {
    u32 tables[8][NSYMBOLS + 16] = {{0}};
    size_t i = 0;
    for (; i + 8 <= n; i += 8) {
        size_t bytes[8];
        for (unsigned j = 0; j < 8; j++)
            bytes[j] = in[i + j];
        for (unsigned j = 0; j < 8; j++)
            tables[j][bytes[j]]++;
    }
    for (; i < n; i++)
        tables[0][in[i]]++;
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
        u32 total = 0;
        for (unsigned j = 0; j < 8; j++)
            total += tables[j][symbol];
        counts[symbol] = total;
    }
}

/* log2(count) in units of 1 / ONE_BIT, for 1 to 2^24. The conversion to float
 * is exact and only finds the leading bit; the rest is an integer polynomial. */
INLINE u32 scaled_log2(u32 count) {
    float number = (float)(int32_t)count;
    u32 word;
    memcpy(&word, &number, sizeof word);
    u32 fraction = word >> 8 & 0x7FFF;
    u32 bend = fraction * (32768 - fraction) >> 14;
    u32 slope = 28755 - (fraction * (15632 - (fraction * 5314 >> 15)) >> 15);
    return ((word >> 23) - 127) * ONE_BIT + 2 * fraction + (bend * slope >> 16);
}

/* The entropy, except that a symbol that makes up over half of the data costs
 * the one whole bit that a Huffman code must give it. */
INLINE u64 generic_estimate(const u32 *counts, u32 symbol_cost) {
    u64 sum = 0;
    u32 total = 0, top = 0, used = 0;
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
        u32 count = counts[symbol];
        sum += (u64)count * scaled_log2(count);
        total += count;
        top = MAX(top, count);
        used += count != 0;
    }
    u64 cost = (u64)used * symbol_cost;
    if (used < 2)
        return cost;
    if (2 * top > total) {
        cost += (u64)total * ONE_BIT;
        sum -= (u64)top * scaled_log2(top);
        total -= top;
    }
    return cost + (u64)total * scaled_log2(total) - sum;
}

/* Join neighbours into ever wider numbers. Bytes past the end may hold anything, but they spoil
 * only the bits above their own. */
INLINE void generic_pack(const u8 *data, size_t n, u8 first, unsigned depth, u8 *bits) {
    for (size_t i = 0; i < n; i += 8, bits += depth) {
        u64 word = load64(data + i) - first * EACH_BYTE;
        word = (word & 0x00FF00FF00FF00FFu) | (word & 0xFF00FF00FF00FF00u) >> (8 - depth);
        word = (word & 0x0000FFFF0000FFFFu) | (word & 0xFFFF0000FFFF0000u) >> (16 - 2 * depth);
        store64(bits, (word & 0xFFFFFFFFu) | word >> 32 << 4 * depth);
    }
}

INLINE void generic_shift_bits(const u8 *__restrict in, unsigned shift, size_t nbytes,
                               u8 *__restrict out) {
    for (size_t i = 0; i < nbytes; i += 8)
        store64(out + i, load64(in + i) >> shift | load64(in + i + 1) << (8 - shift));
}

INLINE size_t generic_count_ones(const u8 *bits, size_t nbits) {
    size_t ones = 0;
    for (; nbits >= 64; nbits -= 64, bits += 8)
        ones += popcount(load64(bits));
    return ones + popcount(load64(bits) & low_bits((unsigned)nbits));
}

INLINE void generic_take_differences(const u8 *__restrict in, size_t n, u8 *__restrict out) {
    for (size_t i = 0; i < whole_vectors(n); i++)
        out[i] = (u8)(in[i] - *(in + i - 1));
    out[0] = in[0];
}

INLINE void transpose(const u8 *__restrict in, size_t n, unsigned width, size_t pitch,
                      bool to_planes, u8 *__restrict out) {
    for (size_t i = 0; i < n; i++)
        for (unsigned plane = 0; plane < width; plane++)
            if (to_planes)
                out[plane * pitch + i] = in[i * width + plane];
            else
                out[i * width + plane] = in[plane * pitch + i];
}

/* Compilers do not vectorise a width of 6, so it goes as 3 and then 2. Each of
 * the three rows holds planes p and p + 3 in turn. */
INLINE void transpose_six(const u8 *in, size_t n, bool to_planes, u8 *out) {
    enum { STEP = 1024, ROW = 2 * STEP };
    u8 rows[3 * ROW];
    for (size_t i = 0; i < n; i += STEP) {
        size_t size = MIN(n - i, STEP);
        if (to_planes)
            transpose(in + 6 * i, 2 * size, 3, ROW, true, rows);
        for (size_t p = 0; p < 3; p++)
            if (to_planes)
                transpose(rows + p * ROW, size, 2, 3 * PLANE_PITCH, true,
                          out + p * PLANE_PITCH + i);
            else
                transpose(in + p * PLANE_PITCH + i, size, 2, 3 * PLANE_PITCH, false,
                          rows + p * ROW);
        if (!to_planes)
            transpose(rows, 2 * size, 3, ROW, false, out + 6 * i);
    }
}

/* Compilers vectorise the transposition only where the width is a constant. */
INLINE void generic_transpose(const u8 *in, size_t n, unsigned width, bool to_planes, u8 *out) {
    switch (width) {
    case 2: transpose(in, n, 2, PLANE_PITCH, to_planes, out); break;
    case 3: transpose(in, n, 3, PLANE_PITCH, to_planes, out); break;
    case 4: transpose(in, n, 4, PLANE_PITCH, to_planes, out); break;
    case 6: transpose_six(in, n, to_planes, out); break;
    case 8: transpose(in, n, 8, PLANE_PITCH, to_planes, out); break;
    default: transpose(in, n, width, PLANE_PITCH, to_planes, out);
    }
}
