/* Ask the processor which primitives it can run. */
#include "processors/primitives.h"
#include "processors/shuffles.h"

const primitives *const *available_engines(void) {
    static const primitives *engines[4];
    if (engines[0])
        return engines;
    const primitives **next = engines;
    fill_shuffles();
#if defined(HAVE_X86)
#define HAS __builtin_cpu_supports /* which also asks whether the system saves the registers */
    __builtin_cpu_init();
    bool avx2 = HAS("avx2") && HAS("bmi") && HAS("bmi2") && HAS("popcnt");
    if (avx2 && HAS("avx512bw") && HAS("avx512vl") && HAS("avx512dq") && HAS("avx512vbmi") &&
        HAS("avx512vbmi2") && HAS("avx512bitalg") && HAS("avx512vpopcntdq") && HAS("gfni"))
        *next++ = &avx512_primitives;
    if (avx2)
        *next++ = &avx2_primitives;
#elif defined(HAVE_NEON)
    *next++ = &neon_primitives;
#endif
    *next = &portable_primitives;
    return engines;
}
