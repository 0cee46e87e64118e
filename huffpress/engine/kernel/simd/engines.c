/* Ask the processor which primitives it can run. */
#include "simd/primitives.h"
#include "simd/shuffles.h"

#ifdef HAVE_X86
/* This header is all inline. __builtin_cpu_supports would need the symbol __cpu_model from the
 * compiler's runtime library, which not every toolchain links, on macOS in particular. */
#include <cpuid.h>

/* Bits of the register XCR0, which says what the system saves when it switches threads. macOS
 * sets those of AVX-512 only after a thread has used it, so a Mac gets the avx2 engine. */
#define SAVES_256_BITS 0x06
#define SAVES_512_BITS 0xE6

typedef struct {
    unsigned eax, ebx, ecx, edx;
} registers;

static bool has_all(unsigned word, unsigned bits) { return (word & bits) == bits; }

/* All zero if the processor does not know this leaf. */
static registers ask(unsigned leaf) {
    registers answer = {0, 0, 0, 0};
    __get_cpuid_count(leaf, 0, &answer.eax, &answer.ebx, &answer.ecx, &answer.edx);
    return answer;
}

/* The width of the widest engine that can run: 512, 256 or 0. */
static unsigned vector_nbits(void) {
    registers basic = ask(1), extended = ask(7), saved;
    if (!has_all(basic.ecx, bit_OSXSAVE | bit_AVX | bit_POPCNT) ||
        !has_all(ask(0x80000001).ecx, bit_LZCNT))
        return 0;
    __asm__ volatile("xgetbv" : "=a"(saved.eax), "=d"(saved.edx) : "c"(0));
    if (!has_all(saved.eax, SAVES_256_BITS) ||
        !has_all(extended.ebx, bit_AVX2 | bit_BMI | bit_BMI2))
        return 0;
    if (!has_all(saved.eax, SAVES_512_BITS) ||
        !has_all(extended.ebx, bit_AVX512F | bit_AVX512BW | bit_AVX512VL | bit_AVX512DQ) ||
        !has_all(extended.ecx, bit_AVX512VBMI | bit_AVX512VBMI2 | bit_AVX512BITALG |
                                   bit_AVX512VPOPCNTDQ | bit_GFNI))
        return 256;
    return 512;
}
#endif

const primitives *const *available_engines(void) {
    static const primitives *engines[4];
    if (engines[0])
        return engines;
    const primitives **next = engines;
    fill_shuffles();
#if defined(HAVE_X86)
    unsigned nbits = vector_nbits();
    shuffles.has_ssse3 = has_all(ask(1).ecx, bit_SSSE3);
#ifndef AVX512_STAND_IN
    if (nbits >= 512)
        *next++ = &avx512_primitives;
#endif
    if (nbits >= 256)
        *next++ = &avx2_primitives;
#elif defined(HAVE_NEON)
    *next++ = &neon_primitives;
#endif
    *next++ = &portable_primitives;
#if defined(HAVE_X86) && defined(AVX512_STAND_IN)
    *next = &avx512_primitives; /* in plain C it runs anywhere, and is the slowest */
#endif
    return engines;
}
