/* AVX-512 in plain C, so that any x86 processor can run the tests of the avx512 engine.
 *
 * A build with -DAVX512_STAND_IN reads this file in place of <immintrin.h>. SIMDe supplies most
 * instructions. When the compiler reports one as undeclared, add it below, written from its
 * pseudocode in Intel's Intrinsics Guide. The #ifndef gives way to a newer SIMDe that has it. */
#include "base.h"

/* The fuzzer need not explore the inside of an instruction. Addresses are still checked. */
#ifdef __clang__
#pragma clang attribute push(__attribute__((no_sanitize("coverage", "undefined"))),                \
                             apply_to = function)
#endif

#define SIMDE_NO_NATIVE
#define SIMDE_NO_INLINE /* which keeps the build short */
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#include <simde/x86/gfni.h>

#define TARGET
#define __mmask64 simde__mmask64

typedef union {
    __m512i whole;
    __m256i low_half;
    u8 u8[64];
    u16 u16[32];
    u32 u32[16];
    u64 u64[8];
} lanes_of;

#undef _mm512_madd_epi16 /* SIMDe 0.7.4 gives this name the wrong arguments */
#define _mm512_madd_epi16 simde_mm512_madd_epi16

#undef _mm512_multishift_epi64_epi8 /* SIMDe 0.7.4 shifts by 64, which C leaves undefined */
static __m512i _mm512_multishift_epi64_epi8(__m512i a, __m512i b) {
    lanes_of to = {a}, from = {b};
    for (unsigned i = 0; i < 64; i++) {
        u64 word = from.u64[i / 8];
        to.u8[i] = (u8)(((__uint128_t)word << 64 | word) >> to.u8[i] % 64);
    }
    return to.whole;
}

#ifndef _knot_mask64
#define _knot_mask64(a) (~(u64)(a))
#endif
#ifndef _kand_mask64
#define _kand_mask64(a, b) ((u64)(a) & (b))
#endif
#ifndef _kandn_mask64
#define _kandn_mask64(a, b) (~(u64)(a) & (b))
#endif
#ifndef _mm512_testn_epi8_mask
#define _mm512_testn_epi8_mask(a, b) (~_mm512_test_epi8_mask(a, b))
#endif
#ifndef _mm512_maskz_compress_epi8
#define _mm512_maskz_compress_epi8(k, a) _mm512_mask_compress_epi8(_mm512_setzero_si512(), k, a)
#endif
#ifndef _mm512_mask_sub_epi16
#define _mm512_mask_sub_epi16(src, k, a, b) _mm512_mask_mov_epi16(src, k, _mm512_sub_epi16(a, b))
#endif

#ifndef _mm512_mask_compress_epi8
static __m512i _mm512_mask_compress_epi8(__m512i src, u64 k, __m512i a) {
    lanes_of from = {a}, to = {src};
    for (unsigned next = 0; k; k &= k - 1)
        to.u8[next++] = from.u8[lowest_bit(k)];
    return to.whole;
}
#endif

#ifndef _mm512_mask_expand_epi8
static __m512i _mm512_mask_expand_epi8(__m512i src, u64 k, __m512i a) {
    lanes_of from = {a}, to = {src};
    for (unsigned next = 0; k; k &= k - 1)
        to.u8[lowest_bit(k)] = from.u8[next++];
    return to.whole;
}
#endif

#ifndef _mm512_alignr_epi64
static __m512i _mm512_alignr_epi64(__m512i a, __m512i b, unsigned count) {
    lanes_of both[2] = {{b}, {a}}, to;
    memcpy(&to, (u8 *)both + 8 * (count % 8), sizeof to);
    return to.whole;
}
#endif

#ifndef _mm512_shrdv_epi64
static __m512i _mm512_shrdv_epi64(__m512i a, __m512i b, __m512i c) {
    lanes_of low = {a}, high = {b}, counts = {c};
    for (unsigned i = 0; i < 8; i++)
        low.u64[i] = (u64)(((__uint128_t)high.u64[i] << 64 | low.u64[i]) >> counts.u64[i] % 64);
    return low.whole;
}
#endif

#ifndef _mm512_cvtepu8_epi16
static __m512i _mm512_cvtepu8_epi16(__m256i a) {
    lanes_of from = {.low_half = a}, to;
    for (unsigned i = 0; i < 32; i++)
        to.u16[i] = from.u8[i];
    return to.whole;
}
#endif

#ifndef _mm512_cvtepu16_epi32
static __m512i _mm512_cvtepu16_epi32(__m256i a) {
    lanes_of from = {.low_half = a}, to;
    for (unsigned i = 0; i < 16; i++)
        to.u32[i] = from.u16[i];
    return to.whole;
}
#endif

#ifndef _mm512_reduce_add_epi64
static long long _mm512_reduce_add_epi64(__m512i a) {
    lanes_of from = {a};
    u64 sum = 0;
    for (unsigned i = 0; i < 8; i++)
        sum += from.u64[i];
    return (long long)sum;
}
#endif

#ifdef __clang__
#pragma clang attribute pop
#endif
