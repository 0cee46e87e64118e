/* Types and small helpers that hide the compiler and the byte order.
 *
 * The kernel's assertions hold whatever its input is, and even if that changes during a call.
 * They run in the sanitizer and fuzz builds; setup.py turns them off. */
#pragma once

#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* The tests' stand-in for AVX-512 brings its own vector types, so that build gets the plain C. */
#if defined(__SSE2__) && !defined(AVX512_STAND_IN)
#define HAVE_SSE2 1
#include <emmintrin.h>
#endif

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;

/* What a kernel function reports. Nothing it wrote is of use unless OK. */
typedef enum {
    OK,
    NO_MEMORY,
    NO_ROOM,
    ENDS_EARLY,
    BAD_TREE,
    BAD_SIZE,
    BAD_PADDING,
    BAD_INDEX,
    BAD_DISTANCE,
    BAD_FIELD
} status;

#define NSYMBOLS 256
#define EACH_BYTE 0x0101010101010101u /* times a byte: a word of eight of them */
/* These evaluate an argument twice. So none may read the input, which can change in between. */
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

#if defined(__GNUC__)
#define INLINE static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(!!(condition), 0)
#define UNROLLED _Pragma("GCC unroll 4") /* before a short loop that has no vector form */
#else
#define INLINE static inline
#define RARELY(condition) (condition)
#define UNROLLED
#endif

#if defined(__GNUC__) && defined(__x86_64__)
#define HAVE_X86 1
#elif defined(__GNUC__) && defined(__aarch64__) && !defined(__AARCH64EB__)
#define HAVE_NEON 1
#endif

INLINE u64 swap_bytes(u64 word) {
#if defined(__GNUC__)
    return __builtin_bswap64(word);
#else
    word = (word & 0x00FF00FF00FF00FFu) << 8 | (word >> 8 & 0x00FF00FF00FF00FFu);
    word = (word & 0x0000FFFF0000FFFFu) << 16 | (word >> 16 & 0x0000FFFF0000FFFFu);
    return word << 32 | word >> 32;
#endif
}

INLINE u64 little_endian(u64 word) {
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    return swap_bytes(word);
#else
    return word;
#endif
}

INLINE u64 load64(const u8 *in) {
    u64 word;
    memcpy(&word, in, sizeof word);
    return little_endian(word);
}

INLINE u32 load32(const u8 *in) {
    return in[0] | (u32)in[1] << 8 | (u32)in[2] << 16 | (u32)in[3] << 24;
}

INLINE void store64(u8 *out, u64 word) {
    word = little_endian(word);
    memcpy(out, &word, sizeof word);
}

/* A word whose lowest nbits are set. */
INLINE u64 low_bits(unsigned nbits) {
    assert(nbits < 64);
    return ((u64)1 << nbits) - 1;
}

/* Count the ones of each 2 bits, then of each 4, then 8, then all. */
INLINE unsigned popcount_by_sums(u64 sums) {
    sums -= sums >> 1 & 0x55 * EACH_BYTE;
    sums = (sums & 0x33 * EACH_BYTE) + (sums >> 2 & 0x33 * EACH_BYTE);
    return (unsigned)(((sums + (sums >> 4)) & 0x0F * EACH_BYTE) * EACH_BYTE >> 56);
}

INLINE unsigned popcount(u64 word) {
#if defined(__GNUC__)
    return (unsigned)__builtin_popcountll(word);
#else
    return popcount_by_sums(word);
#endif
}

/* The index of the lowest set bit of a word. */
INLINE unsigned lowest_bit(u64 word) {
    assert(word);
#if defined(__GNUC__)
    return (unsigned)__builtin_ctzll(word);
#else
    return popcount(~word & (word - 1));
#endif
}

/* The index of the highest set bit of a word. */
INLINE unsigned highest_bit(u64 word) {
    assert(word);
#if defined(__GNUC__)
    return 63 - (unsigned)__builtin_clzll(word);
#else
    for (unsigned shift = 1; shift < 64; shift *= 2)
        word |= word >> shift;
    return popcount(word) - 1;
#endif
}

/* Bit i says whether byte i, of up to 64, has `value` under `mask`. All 64 are read. */
INLINE u64 places_of(const u8 *bytes, size_t n, u8 mask, u8 value) {
    u64 places = 0;
#ifdef HAVE_SSE2
    for (unsigned i = 0; i < 64; i += 16) {
        __m128i masked =
            _mm_and_si128(_mm_loadu_si128((const void *)(bytes + i)), _mm_set1_epi8((char)mask));
        places |= (u64)_mm_movemask_epi8(_mm_cmpeq_epi8(masked, _mm_set1_epi8((char)value))) << i;
    }
#else
    for (unsigned i = 0; i < 64; i += 8) {
        u64 wrong = (load64(bytes + i) & mask * EACH_BYTE) ^ value * EACH_BYTE;
        u64 tops = ~(((wrong & 127 * EACH_BYTE) + 127 * EACH_BYTE) | wrong) & 128 * EACH_BYTE;
        places |= tops * 0x0002040810204081u >> 56 << i; /* gathers the top bit of each byte */
    }
#endif
    return n < 64 ? places & low_bits((unsigned)n) : places;
}

/* Hints that never fault, whatever the address: for use soon, and for use at once. */
#if defined(__GNUC__)
INLINE void prefetch(uintptr_t address) { __builtin_prefetch((const void *)address, 0, 2); }
INLINE void prefetch_close(uintptr_t address) { __builtin_prefetch((const void *)address, 0, 3); }
#else
INLINE void prefetch(uintptr_t address) { (void)address; }
INLINE void prefetch_close(uintptr_t address) { (void)address; }
#endif
