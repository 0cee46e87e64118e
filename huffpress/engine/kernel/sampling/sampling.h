/* What samples tell about a block. The twins are in engine/python/sampling.py. */
#pragma once

#include "simd/primitives.h"

#define SAMPLE_SYMBOL_COST (ONE_BIT * 7 / 8)
#define NCLASSES 12
#define MAX_RECURRENCE 16

/* Where a sample of nbytes starts in one of nparts equal parts of n bytes. */
INLINE size_t place_in_part(size_t n, size_t nparts, size_t part, size_t nbytes) {
    assert(nbytes <= n / nparts);
    u64 slack = n / nparts - nbytes;
    return part * (n / nparts) + (size_t)(slack * ((part * 633 + 512) % 1024) / 1024);
}

/* About the size of the stream that huffman_encode would write. */
size_t estimate_huffman(const primitives *engine, const u8 *in, size_t n);

/* Set NCLASSES counts of bytes by class, and then MAX_RECURRENCE counts of recurring bytes. */
void count_traits(const u8 *in, size_t n, const u8 *class_of, u64 *counts);
