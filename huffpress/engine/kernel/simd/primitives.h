/* The loops that differ by processor. Everything above them is written once,
 * though a few loops of the repeats method are compiled twice; see WITH_AVX2.
 *
 * Unless its comment says "exact", a primitive works on whole vectors: it may
 * write its output up to the next multiple of VECTOR items, and touch MARGIN
 * bytes past the end of scratch buffers. So none has a tail loop, and callers
 * keep them away from the ends of buffers that they do not own.
 */
#pragma once

#include "base.h"

#define VECTOR 64 /* the widest of any engine */
#define MARGIN (3 * VECTOR)
#define COUNT_MAX_NBYTES 16384
#define COUNT_SCRATCH_NBYTES (4 * (COUNT_MAX_NBYTES + 512))
#define CHECKSUM_MIN_NBYTES 16384 /* less is not worth giving up the GIL for */
#define ONE_BIT 65536             /* the unit of estimates */

/* Compile a function, with all that it calls, for the processors of the avx2 engine. */
#ifdef HAVE_X86
#define WITH_AVX2 __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt"), flatten))
#else
#define WITH_AVX2
#endif

/* What the walk knows, and split and merge may use. */
typedef struct {
    /* Prefetch n / 2 bytes from this address, which need not be valid. At twice
     * that pace the memory falls behind and stalls the loop. */
    uintptr_t upcoming;
    bool left_is_leaf; /* split need not keep the left bytes, and merge gets one vector of them */
} hints;

typedef struct {
    const char *name;
    bool has_avx2; /* functions marked WITH_AVX2 may be called */

    /* Set counts to the frequencies in up to COUNT_MAX_NBYTES bytes. Exact.
     * The counts add up to n even if the input changes meanwhile. */
    void (*count)(const u8 *in, size_t n, u32 *counts, u8 *scratch);

    /* About the cost of Huffman-coding these counts, plus symbol_cost for each
     * symbol in use. Every engine gives the same number. */
    u64 (*estimate)(const u32 *counts, u32 symbol_cost);

    /* out[i] = table[in[i]]. The two may be one buffer. */
    void (*translate)(const u8 *in, size_t n, const u8 *table, u8 *out);

    /* Keep the bytes below pivot in data, move the others to right, and note
     * in bits which went where. Return how many went right. The caller fills
     * the last vector of data with zeros. */
    size_t (*split)(u8 *data, size_t n, u8 pivot, u8 *right, u8 *bits, hints hint);

    /* Undo split: take from left for a 0 bit and from right for a 1 bit. */
    void (*merge)(const u8 *left, const u8 *right, const u8 *bits, size_t n, u8 *out, hints hint);

    /* Write data[i] - first as numbers of depth (1 to 8) bits. */
    void (*pack)(const u8 *data, size_t n, u8 first, unsigned depth, u8 *bits);

    /* out[i] = symbols[the i-th number of depth bits]. May read 256 symbols. */
    void (*unpack)(const u8 *bits, size_t n, unsigned depth, const u8 *symbols, u8 *out);

    /* Copy nbytes, dropping the first shift (0 to 8) bits of the input. */
    void (*shift_bits)(const u8 *in, unsigned shift, size_t nbytes, u8 *out);

    /* The number of ones among the first nbits bits. */
    size_t (*count_ones)(const u8 *bits, size_t nbits);

    /* Move byte p of n elements to or from planes + p * PLANE_PITCH. Exact. */
    void (*to_planes)(const u8 *in, size_t n, unsigned width, u8 *planes);
    void (*from_planes)(const u8 *planes, size_t n, unsigned width, u8 *out);

    /* out[i] = in[i] - in[i - 1], with 0 before the first of n > 0 bytes.
     * Reads the byte before in. */
    void (*take_differences)(const u8 *in, size_t n, u8 *out);

    /* Undo that: replace each byte by the sum of the bytes up to it. */
    void (*accumulate)(u8 *data, size_t n);

    /* XXH3 of CHECKSUM_MIN_NBYTES or more. Exact. NULL where the xxhash package will do. */
    u64 (*checksum)(const u8 *in, size_t n);
} primitives;

/* The elements in a slice of the planes method. The pitch is no power of two,
 * so that the planes fall into different cache sets. */
#define SLICE_NELEMENTS 65536
#define PLANE_PITCH (SLICE_NELEMENTS + 5 * VECTOR)

extern const primitives portable_primitives, avx2_primitives, avx512_primitives, neon_primitives;

/* The engines that this processor can run, fastest first, ended by NULL.
 * Call it once before any other thread uses the kernel. */
const primitives *const *available_engines(void);

INLINE size_t whole_vectors(size_t n) { return (n + VECTOR - 1) & ~(size_t)(VECTOR - 1); }

/* The first vector boundary in a buffer that has VECTOR bytes to spare. */
INLINE u8 *vector_aligned(u8 *buffer) { return buffer + (-(uintptr_t)buffer & (VECTOR - 1)); }
