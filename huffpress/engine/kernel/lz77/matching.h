/* What every search for matches needs: hashing keys, and measuring a match. */
#ifndef HUFFPRESS_MATCHING_H
#define HUFFPRESS_MATCHING_H

#include "lz77/lz77.h"

/* Primes of xxHash, whose bits are well mixed. */
#define MULTIPLIER 0x9E3779B185EBCA87u
#define SALT_MULTIPLIER 0x27D4EB2Fu

/* A table holds a position plus a hash of the four bytes there. Taking away the hash of other
 * bytes nearly always leaves too large a position, so few candidates are visited in vain. */
INLINE u32 salt_of(u64 word) { return (u32)word * SALT_MULTIPLIER; }
INLINE u32 stamp_of(u64 word, size_t position) { return salt_of(word) + (u32)position; }

INLINE size_t slot_of(u64 word, unsigned key_nbytes, unsigned table_nbits) {
    return (size_t)(word * (MULTIPLIER << (64 - 8 * key_nbytes)) >> (64 - table_nbits));
}

/* How many of 16 bytes agree before the first difference. */
INLINE size_t first_difference(const u8 *a, const u8 *b) {
#ifdef __SSE2__
    __m128i same =
        _mm_cmpeq_epi8(_mm_loadu_si128((const void *)a), _mm_loadu_si128((const void *)b));
    return lowest_bit((u32)_mm_movemask_epi8(same) + 1);
#else
    u64 low = load64(a) ^ load64(b), high = load64(a + 8) ^ load64(b + 8);
    return low ? lowest_bit(low) / 8 : high ? 8 + lowest_bit(high) / 8 : 16;
#endif
}

/* Where a match ends. */
INLINE size_t end_of_match(const u8 *in, size_t n, size_t here, size_t distance) {
    assert(distance <= here && here + 16 <= n);
    size_t same = first_difference(in + here, in + here - distance);
    while (RARELY(same == 16)) {
        if ((here += 16) + 16 > n) {
            while (here < n && in[here] == in[here - distance])
                here++;
            return here;
        }
        same = first_difference(in + here, in + here - distance);
    }
    return here + same;
}

/* Where it begins. Any result up to `floor` means that it goes back at least so far. */
INLINE size_t start_of_match(const u8 *in, size_t here, size_t distance, const size_t *floor) {
    while (!RARELY(here - distance < 8)) {
        u64 differences = load64(in + here - 8) ^ load64(in + here - distance - 8);
        if (!RARELY(differences == 0))
            return here - lowest_bit(swap_bytes(differences)) / 8;
        if ((here -= 8) <= *floor)
            return here;
    }
    while (here > distance && in[here - 1] == in[here - 1 - distance])
        here--;
    return here;
}

#endif
