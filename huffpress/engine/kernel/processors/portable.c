/* The primitives for any processor, one byte at a time. */
#include "processors/plain.h"

static void count(const u8 *in, size_t n, u32 *counts, u8 *scratch) {
    (void)scratch;
    plain_count(in, n, counts);
}

static void translate(const u8 *in, size_t n, const u8 *table, u8 *out) {
    for (size_t i = 0; i < n; i++)
        out[i] = table[in[i]];
}

/* Each byte goes to both sides and one side keeps it: a branch on a coded bit
 * would be mispredicted half of the time. */
static size_t split(u8 *data, size_t n, u8 pivot, u8 *right, u8 *bits, hints hint) {
    size_t nright = 0;
    for (size_t i = 0; i < n; i += 8) {
        prefetch(hint.upcoming + i / 2);
        u64 word = load64(data + i);
        unsigned mask = 0;
        for (unsigned j = 0; j < 8; j++, word >>= 8) {
            u8 byte = (u8)word;
            unsigned bit = byte >= pivot;
            data[i + j - nright] = right[nright] = byte;
            nright += bit;
            mask |= bit << j;
        }
        *bits++ = (u8)mask;
    }
    return nright;
}

static void merge(const u8 *left, const u8 *right, const u8 *bits, size_t n, u8 *out, hints hint) {
    size_t nright = 0;
    for (size_t i = 0; i < n; i += 8) {
        prefetch(hint.upcoming + i / 2);
        unsigned mask = *bits++;
        for (unsigned j = 0; j < 8; j++) {
            unsigned bit = mask >> j & 1, from_left = left[hint.left_is_leaf ? 0 : i + j - nright];
            out[i + j] = (u8)(from_left ^ ((from_left ^ right[nright]) & (0 - bit)));
            nright += bit;
        }
    }
}

static void unpack(const u8 *bits, size_t n, unsigned depth, const u8 *symbols, u8 *out) {
    for (size_t i = 0; i < n; i += 8, bits += depth) {
        u64 word = load64(bits);
        for (unsigned j = 0; j < 8; j++, word >>= depth)
            out[i + j] = symbols[word & low_bits(depth)];
    }
}

static void to_planes(const u8 *in, size_t n, unsigned width, u8 *planes) {
    plain_transpose(in, n, width, true, planes);
}

static void from_planes(const u8 *planes, size_t n, unsigned width, u8 *out) {
    plain_transpose(planes, n, width, false, out);
}

static void accumulate(u8 *data, size_t n) {
    u8 sum = 0;
    for (size_t i = 0; i < n; i++)
        data[i] = sum += data[i];
}

const primitives portable_primitives = {
    .name = "portable",
    .count = count,
    .estimate = plain_estimate,
    .translate = translate,
    .split = split,
    .merge = merge,
    .pack = plain_pack,
    .unpack = unpack,
    .shift_bits = plain_shift_bits,
    .count_ones = plain_count_ones,
    .to_planes = to_planes,
    .from_planes = from_planes,
    .take_differences = plain_take_differences,
    .accumulate = accumulate,
};
