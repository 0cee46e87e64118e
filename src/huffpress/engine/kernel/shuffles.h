/* Byte shuffles, indexed by eight bits of a node, for processors that cannot
 * compress or expand a vector under a mask (AVX2 and NEON). */
#ifndef HUFFPRESS_SHUFFLES_H
#define HUFFPRESS_SHUFFLES_H

#include "base.h"

typedef struct {
    /* Of eight bytes, those that go left and then, from place 8, the others. */
    _Alignas(64) u8 split[256][16];

    /* merge_low[first 8 bits] + merge_high[next 8 bits] holds k for the k-th
     * byte from the right and ~k for the k-th from the left. Shuffles turn an
     * index with its top bit set into zero, so the two sides can be or-ed. */
    u8 merge_low[256][16];
    u8 merge_high[256][16];
} shuffle_tables;

extern shuffle_tables shuffles;

void fill_shuffles(void);

#endif
