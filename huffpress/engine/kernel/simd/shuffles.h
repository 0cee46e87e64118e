/* Byte shuffles, indexed by eight bits of a node, for processors that cannot
 * compress or expand a vector under a mask: all but those with AVX-512. */
#pragma once

#include "base.h"

/* Masks of bytes, for the left side and the right. */
typedef struct {
    u64 arrivals[3][2]; /* the places that bytes move to in each step */
    u64 homes[2];       /* their places before splitting */
} moves;

typedef struct {
    /* Together, these order 16 bytes: those that go left from the front, and the
     * others from the back. The row of split_low for the first 8 bits leaves a
     * gap of 8 places. The row of split_high for the next 8 lies between zeros,
     * and fills the gap when read one place later for each 1 in the first 8. */
    _Alignas(64) u8 split_low[256 * 16];
    u8 split_high[256 * 16 + 64];

    /* For 16 bytes: merge_low[first 8 bits] + merge_high[next 8 bits] holds k for the
     * k-th byte from the right and ~k for the k-th from the left. A lookup skips an
     * index of 16 or more, so each side fills only its own places. */
    u8 merge_low[256][16];
    u8 merge_high[256][16];

    /* For avx2: the number of ones below bit j of a nibble, plus 128 if that bit is a 0. */
    u8 nibble_ranks[4][16];

    /* Without a shuffle, eight bytes are split by shifts of a word for each side. A byte that
     * must move by d places does so in steps of 1, 2 and 4 places, one for each bit of d. In
     * that order no two bytes ever meet. Merging takes the steps backwards. */
    moves split_moves[256], merge_moves[256];
    u8 ones_in[256];
    bool has_ssse3;
} shuffle_tables;

extern shuffle_tables shuffles;

void fill_shuffles(void);
