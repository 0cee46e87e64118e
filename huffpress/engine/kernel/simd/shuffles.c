#include "simd/shuffles.h"

shuffle_tables shuffles;

static void add_moves(unsigned mask, unsigned side, unsigned place, unsigned distance) {
    shuffles.merge_moves[mask].homes[side] |= (u64)255 << 8 * place;
    for (unsigned step = 0; step < 3; step++)
        if (distance >> step & 1) {
            shuffles.merge_moves[mask].arrivals[step][side] |= (u64)255 << 8 * place;
            place -= 1u << step;
            shuffles.split_moves[mask].arrivals[step][side] |= (u64)255 << 8 * place;
        }
}

void fill_shuffles(void) {
    for (unsigned mask = 0; mask < 256; mask++) {
        u8 nleft = 0, nright = 0;
        for (u8 i = 0; i < 8; i++) {
            bool right = mask >> i & 1;
            shuffles.split_low[16 * mask + (right ? 15 - nright : nleft)] = i;
            shuffles.split_high[16 * mask + (right ? 15 - nright : 8 + nleft)] = 8 + i;
            shuffles.merge_low[mask][i] = right ? nright : (u8)~nleft;
            shuffles.merge_high[mask][8 + i] = right ? nright : (u8) ~(8 + nleft);
            if (i < 4)
                shuffles.nibble_ranks[i][mask % 16] = right ? nright : 128 + nright;
            add_moves(mask, right, i, right ? nleft : nright);
            nright += right;
            nleft += !right;
        }
        /* ~(8 + k) + nright is ~(nleft + k): one addend serves both sides. */
        memset(&shuffles.merge_low[mask][8], nright, 8);
        shuffles.ones_in[mask] = nright;
    }
}
