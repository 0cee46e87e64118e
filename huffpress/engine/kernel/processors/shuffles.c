#include "processors/shuffles.h"

shuffle_tables shuffles;

void fill_shuffles(void) {
    for (unsigned mask = 0; mask < 256; mask++) {
        u8 nleft = 0, nright = 0;
        for (u8 i = 0; i < 8; i++) {
            bool right = mask >> i & 1;
            shuffles.split_low[16 * mask + (right ? 15 - nright : nleft)] = i;
            shuffles.split_high[16 * mask + (right ? 15 - nright : 8 + nleft)] = 8 + i;
            shuffles.merge_low[mask][i] = right ? nright : (u8)~nleft;
            shuffles.merge_high[mask][8 + i] = right ? nright : (u8) ~(8 + nleft);
            nright += right;
            nleft += !right;
        }
        /* ~(8 + k) + nright is ~(nleft + k): one addend serves both sides. */
        memset(&shuffles.merge_low[mask][8], nright, 8);
    }
}
