/* The branch filter. See the header. */
#include "transforms/branch_filter.h"

#define SEEN_NBITS 12
#define SEEN_MULTIPLIER 0x9E3779B1u

/* List the operands that begin in the chunk at `first`, from `*least` on, and end by `end`.
 * Branches come at random, so there is one unpredictable step for four of them at most. */
INLINE size_t find_operands(instruction_set set, const u8 *block, size_t first, size_t end,
                            size_t *least, u32 *places) {
    size_t nplaces = 0, nkept = 0, stop = MIN(first + CODE_CHUNK_NBYTES, end - 3);
    for (size_t at = first; at < stop; at += 64) {
        u8 padded[2 + 64 + 3];
        const u8 *in = block + at;
        size_t n = stop - at, nbefore = MIN(at, 2);
        if (RARELY(end - at < 64 + 3 || at < 2)) {
            memset(padded, 0, sizeof padded);
            in = padded + 2;
            memcpy(padded + 2 - nbefore, block + at - nbefore, nbefore + MIN(end - at, 64 + 3));
        }
        u64 found = set == ARM64
                        ? (places_of(in + 3, n, 0xFC, 0x94) | places_of(in + 3, n, 0x9F, 0x90)) &
                              0x11 * EACH_BYTE
                        : places_of(in - 1, n, 0xFE, 0xE8) |
                              (places_of(in - 1, n, 0xC7, 0x05) & places_of(in - 2, n, 0xF9, 0x89));
        while (found)
            for (unsigned j = 0; j < 4; j++, found &= found - 1) {
                places[nplaces] = (u32)at + lowest_bit(found | (u64)1 << 63);
                nplaces += found != 0;
            }
    }
    size_t next = *least; /* an opcode inside an operand is none */
    for (size_t i = 0; i < nplaces; i++) {
        size_t place = places[i];
        places[nkept] = (u32)place;
        nkept += place >= next;
        next = place >= next ? place + (set == ARM64 ? 4 : 5) : next;
    }
    *least = next;
    return nkept;
}

/* Add to a signed field of `width` bits, within its lowest nbits, if it fits in those. */
INLINE u32 add_if_near(u32 field, unsigned width, unsigned nbits, u32 addend) {
    u32 half = 1u << (nbits - 1), mask = (u32)low_bits(width), lifted = (field + half) & mask;
    u32 sum = (((lifted + addend) & (2 * half - 1)) - half) & mask;
    return field ^ ((field ^ sum) & (0 - (u32)(lifted < 2 * half)));
}

INLINE u32 converted(instruction_set set, u32 word, u32 place, u32 sign) {
    if (set == X86_64)
        return add_if_near(word, 32, 25, sign * (place + 4));
    u32 call = (word & 0xFC000000) | add_if_near(word & 0x3FFFFFF, 26, 23, sign * (place >> 2));
    u32 page = add_if_near((word >> 29 & 3) | (word >> 3 & 0x1FFFFC), 21, 18, sign * (place >> 12));
    return word >> 26 == 0x25 ? call
                              : (word & 0x9F00001F) | (page & 3) << 29 | (page & 0x1FFFFC) << 3;
}

void filter_branches(instruction_set set, u8 *block, size_t start, size_t end, int sign) {
    u32 places[CODE_CHUNK_NBYTES + 4];
    size_t least = set == ARM64 ? start : start + 2;
    for (size_t at = start; at + 4 <= end; at += CODE_CHUNK_NBYTES) {
        size_t nplaces = find_operands(set, block, at, end, &least, places);
        for (const u32 *place = places; place < places + nplaces; place++) {
            assert(*place >= start && *place + 4 <= end);
            u64 word = little_endian(converted(set, load32(block + *place), *place, (u32)sign));
            memcpy(block + *place, &word, 4);
        }
    }
}

INLINE bool is_repeat(u32 *seen, u32 word) {
    u32 *slot = seen + (word * SEEN_MULTIPLIER >> (32 - SEEN_NBITS)), before = *slot;
    *slot = word;
    return word == before;
}

void branch_gains(instruction_set set, const u8 *block, size_t n, u64 *gains) {
    u32 places[CODE_CHUNK_NBYTES + 4], seen[2][1 << SEEN_NBITS] = {{0}};
    for (size_t at = 0, least = set == ARM64 ? 0 : 2; at + 4 <= n; at += CODE_CHUNK_NBYTES) {
        size_t nplaces = find_operands(set, block, at, n, &least, places);
        int gain = 0;
        for (const u32 *place = places; place < places + nplaces; place++) {
            u32 word = load32(block + *place);
            gain += is_repeat(seen[0], converted(set, word, *place, 1)) - is_repeat(seen[1], word);
        }
        gains[at / CODE_CHUNK_NBYTES] = (u64)MAX(gain, 0);
    }
}
