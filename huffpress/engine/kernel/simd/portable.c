/* The primitives for any processor, mostly on words of eight bytes. */
#include "simd/generic.h"
#include "simd/shuffles.h"

static void count(const u8 *in, size_t n, u32 *counts, u8 *scratch) {
    (void)scratch;
    generic_count(in, n, counts);
}

static void translate(const u8 *in, size_t n, const u8 *table, u8 *out) {
    for (size_t i = 0; i < n; i += 8)
        for (unsigned j = 0; j < 8; j++)
            ((volatile u8 *)out)[i + j] = table[in[i + j]]; /* a vectoriser makes this slower */
}

#ifdef HAVE_X86
#include <tmmintrin.h>
#define load16(in) _mm_loadu_si128((const __m128i *)(in))

/* Nearly every x86 processor that lacks AVX2 still has a byte shuffle. These two work as neon's. */
__attribute__((target("ssse3"))) static size_t split_ssse3(u8 *data, size_t n, u8 pivot, u8 *right,
                                                           u8 *bits, hints hint) {
    __m128i backwards = _mm_set_epi64x(0x0001020304050607, 0x08090A0B0C0D0E0F);
    u8 *left = data, *first_right = right;
    for (const u8 *end = data + n; data < end; data += 16, bits += 2) {
        prefetch(hint.upcoming += 8);
        __m128i bytes = load16(data), tops = _mm_avg_epu8(bytes, _mm_set1_epi8((char)~pivot));
        size_t mask = (u32)_mm_movemask_epi8(tops), nlow = shuffles.ones_in[mask & 255];
        memcpy(bits, &mask, 2);
        bytes = _mm_shuffle_epi8(bytes, load16(shuffles.split_low + 16 * (mask & 255)) |
                                            load16(shuffles.split_high + 16 * (mask >> 8) + nlow));
        _mm_storeu_si128((__m128i *)left, bytes);
        _mm_storeu_si128((__m128i *)right, _mm_shuffle_epi8(bytes, backwards));
        size_t nright = nlow + shuffles.ones_in[mask >> 8];
        left += 16 - nright, right += nright;
    }
    return (size_t)(right - first_right);
}

__attribute__((target("ssse3"))) static void
merge_ssse3(const u8 *left, const u8 *right, const u8 *bits, size_t n, u8 *out, hints hint) {
    for (const u8 *end = out + n; out < end; out += 16, bits += 2) {
        prefetch(hint.upcoming += 8);
        size_t nright = (size_t)shuffles.ones_in[bits[0]] + shuffles.ones_in[bits[1]];
        __m128i indexes =
            _mm_add_epi8(load16(shuffles.merge_low[bits[0]]), load16(shuffles.merge_high[bits[1]]));
        _mm_storeu_si128((__m128i *)out, _mm_shuffle_epi8(load16(right), indexes) |
                                             _mm_shuffle_epi8(load16(left), ~indexes));
        left += hint.left_is_leaf ? 0 : 16 - nright, right += nright;
    }
}
#endif

/* A word for the left side and one for the right, in one register if the compiler can. */
#ifdef __GNUC__
typedef u64 pair __attribute__((vector_size(16), may_alias));
#define MOVE(words, shift, places) ((words) ^= ((words) ^ (words)shift) & *(const pair *)(places))
#define KEEP(words, places) ((words) &= *(const pair *)(places))
#else
typedef u64 pair[2];
#define MOVE(words, shift, places)                                                                 \
    for (unsigned k = 0; k < 2; k++)                                                               \
    (words)[k] ^= ((words)[k] ^ (words)[k] shift) & (places)[k]
#define KEEP(words, places) ((words)[0] &= (places)[0], (words)[1] &= (places)[1])
#endif

static size_t split(u8 *data, size_t n, u8 pivot, u8 *right, u8 *bits, hints hint) {
#ifdef HAVE_X86
    if (shuffles.has_ssse3)
        return split_ssse3(data, n, pivot, right, bits, hint);
#endif
    u8 *left = data, *first_right = right;
    for (const u8 *end = data + n; data < end; data += VECTOR, bits += 8) {
        prefetch(hint.upcoming += 32);
        u8 goes_right[VECTOR];
        for (unsigned i = 0; i < VECTOR; i++)
            goes_right[i] = data[i] >= pivot;
        for (unsigned i = 0; i < 8; i++) /* the product's top byte collects the eight bits */
            bits[i] = (u8)(load64(goes_right + 8 * i) * 0x0102040810204080u >> 56);
        for (unsigned i = 0; i < 8; i++) {
            const moves *steps = &shuffles.split_moves[bits[i]];
            size_t nright = shuffles.ones_in[bits[i]];
            pair words = {load64(data + 8 * i), load64(data + 8 * i)};
            MOVE(words, >> 8, steps->arrivals[0]);
            MOVE(words, >> 16, steps->arrivals[1]);
            MOVE(words, >> 32, steps->arrivals[2]);
            store64(left, words[0]);
            store64(right, words[1]);
            left += 8 - nright;
            right += nright;
        }
    }
    return (size_t)(right - first_right);
}

static void merge(const u8 *left, const u8 *right, const u8 *bits, size_t n, u8 *out, hints hint) {
#ifdef HAVE_X86
    if (shuffles.has_ssse3) {
        merge_ssse3(left, right, bits, n, out, hint);
        return;
    }
#endif
    for (const u8 *end = out + n; out < end; out += VECTOR, bits += 8) {
        prefetch(hint.upcoming += 32);
        for (unsigned i = 0; i < 8; i++) {
            const moves *steps = &shuffles.merge_moves[bits[i]];
            size_t nright = shuffles.ones_in[bits[i]];
            pair words = {load64(left), load64(right)};
            MOVE(words, << 32, steps->arrivals[2]);
            MOVE(words, << 16, steps->arrivals[1]);
            MOVE(words, << 8, steps->arrivals[0]);
            KEEP(words, steps->homes);
            store64(out + 8 * i, words[0] | words[1]);
            left += hint.left_is_leaf ? 0 : 8 - nright;
            right += nright;
        }
    }
}

/* Short numbers are looked up two at a time. */
INLINE void unpack_pairs(const u8 *bits, size_t n, unsigned depth, const u8 *symbols, u8 *out) {
    u8 pairs[NSYMBOLS][2];
    for (unsigned second = 0; second < 1u << depth; second++)
        for (unsigned first = 0; first < 1u << depth; first++) {
            pairs[second << depth | first][0] = symbols[first];
            pairs[second << depth | first][1] = symbols[second];
        }
    for (size_t i = 0; i < n; i += 16, bits += 2 * depth) {
        u64 word = load64(bits);
        for (unsigned j = 0; j < 16; j += 2)
            memcpy(out + i + j, pairs[word >> j * depth & low_bits(2 * depth)], 2);
    }
}

INLINE void unpack_numbers(const u8 *bits, size_t n, unsigned depth, const u8 *symbols, u8 *out) {
    for (size_t i = 0; i < n; i += 8, bits += depth) {
        u64 word = load64(bits);
        for (unsigned j = 0; j < 8; j++)
            ((volatile u8 *)out)[i + j] = symbols[word >> j * depth & low_bits(depth)];
    }
}

/* Shifts by a constant are much the cheaper. */
static void unpack(const u8 *bits, size_t n, unsigned depth, const u8 *symbols, u8 *out) {
    switch (depth) {
    case 1: unpack_pairs(bits, n, 1, symbols, out); break;
    case 2: unpack_pairs(bits, n, 2, symbols, out); break;
    case 3: unpack_pairs(bits, n, 3, symbols, out); break;
    case 4: unpack_pairs(bits, n, 4, symbols, out); break;
    case 5: unpack_numbers(bits, n, 5, symbols, out); break;
    default: unpack_numbers(bits, n, depth, symbols, out);
    }
}

/* A compiler that may not use an instruction for this would call a function for each word. */
static size_t count_ones(const u8 *bits, size_t nbits) {
    size_t ones = 0;
    for (; nbits >= 64; nbits -= 64, bits += 8)
        ones += popcount_by_sums(load64(bits));
    return ones + generic_count_ones(bits, nbits);
}

static void to_planes(const u8 *in, size_t n, unsigned width, u8 *planes) {
    generic_transpose(in, n, width, true, planes);
}

static void from_planes(const u8 *planes, size_t n, unsigned width, u8 *out) {
    generic_transpose(planes, n, width, false, out);
}

static void accumulate(u8 *data, size_t n) {
    u8 sum = 0;
    for (size_t i = 0; i < n; i++)
        data[i] = sum += data[i];
}

const primitives portable_primitives = {
    .name = "portable",
    .count = count,
    .estimate = generic_estimate,
    .translate = translate,
    .split = split,
    .merge = merge,
    .pack = generic_pack,
    .unpack = unpack,
    .shift_bits = generic_shift_bits,
    .count_ones = count_ones,
    .to_planes = to_planes,
    .from_planes = from_planes,
    .take_differences = generic_take_differences,
    .accumulate = accumulate,
};
