/* What the files of the AVX2 engine share. */
#pragma once

#include "simd/generic.h"
#include "simd/shuffles.h"

#ifdef HAVE_X86
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))

typedef __m256i vector;
#define load(in) _mm256_loadu_si256((const vector *)(in))
#define load16(in) _mm_loadu_si128((const __m128i *)(in))
#define load_twice(in) _mm256_broadcastsi128_si256(load16(in))
#define load_lanes(low, high)                                                                      \
    _mm256_inserti128_si256(_mm256_castsi128_si256(load16(low)), load16(high), 1)
#define store(out, bytes) _mm256_storeu_si256((vector *)(out), bytes)
#define store16(out, bytes) _mm_storeu_si128((__m128i *)(out), bytes)
#define repeat(byte) _mm256_set1_epi8((char)(byte))

TARGET INLINE vector low_nibbles(vector bytes) { return _mm256_and_si256(bytes, repeat(15)); }
TARGET INLINE vector high_nibbles(vector bytes) { return low_nibbles(_mm256_srli_epi16(bytes, 4)); }

/* Bit i says whether byte i is at least `least`. The mean of a byte and 255 - least, rounded up,
 * reaches 128 exactly when the byte reaches `least`. */
TARGET INLINE u32 at_least(vector bytes, u8 least) {
    return (u32)_mm256_movemask_epi8(_mm256_avg_epu8(bytes, repeat(255 - least)));
}

/* Bytes are parted by their bits in groups of 16. That is bound by its number of instructions, so
 * vectors do the arithmetic on the bits beforehand, for a batch of groups. */
#define BATCH_NBYTES 2048

typedef struct {
    u16 low_rows[BATCH_NBYTES / 16], high_rows[BATCH_NBYTES / 16]; /* in split_low and split_high */
    u16 nrights[BATCH_NBYTES / 16];
} batch;

/* Reads the bits in whole vectors. What it plans beyond n bytes goes unused. */
TARGET INLINE void plan_batch(const u8 *bits, size_t n, batch *plan) {
    vector ones_in = load_twice(shuffles.ones_in);
    for (size_t i = 0; i < n / 16; i += 16) {
        vector masks = load(bits + 2 * i);
        vector ones = _mm256_add_epi8(_mm256_shuffle_epi8(ones_in, low_nibbles(masks)),
                                      _mm256_shuffle_epi8(ones_in, high_nibbles(masks)));
        vector low_ones = _mm256_and_si256(ones, _mm256_set1_epi16(255));
        vector high_rows = _mm256_maddubs_epi16(masks, _mm256_set1_epi16(16 << 8));
        store(plan->low_rows + i, _mm256_maddubs_epi16(masks, _mm256_set1_epi16(16)));
        store(plan->high_rows + i, _mm256_add_epi16(high_rows, low_ones));
        store(plan->nrights + i, _mm256_maddubs_epi16(ones, repeat(1)));
    }
}

/* Group i of a batch: the bytes with a 0 bit from the front, and the others from the back. */
TARGET INLINE __m128i parted(const u8 *data, const batch *plan, size_t i) {
    __m128i indexes = _mm_or_si128(load16(shuffles.split_low + plan->low_rows[i]),
                                   load16(shuffles.split_high + plan->high_rows[i]));
    return _mm_shuffle_epi8(load16(data + 16 * i), indexes);
}

void avx2_count(const u8 *in, size_t n, u32 *counts, u8 *scratch);
u64 avx2_checksum(const u8 *in, size_t n);
#endif
