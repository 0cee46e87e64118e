/* What every search for matches needs: hashing keys, and measuring a match. */
#pragma once

#include "lz77/lz77.h"

/* Primes of xxHash, whose bits are well mixed. */
#define MULTIPLIER 0x9E3779B185EBCA87u
#define SALT_MULTIPLIER 0x27D4EB2Fu

#define REPLACEMENT_SLACK 2

/* A table holds a position plus a hash of the four bytes there. Taking away the hash of other
 * bytes nearly always leaves too large a position, so few candidates are visited in vain. */
INLINE u32 salt_of(u64 word) { return (u32)word * SALT_MULTIPLIER; }
INLINE u32 stamp_of(u64 word, size_t position) { return salt_of(word) + (u32)position; }

INLINE size_t slot_of(u64 word, unsigned key_nbytes, unsigned table_nbits) {
    return (size_t)(word * (MULTIPLIER << (64 - 8 * key_nbytes)) >> (64 - table_nbits));
}

/* Remember a position, and return the one that it replaces. */
INLINE u32 exchange(u32 *slot, u64 word, size_t position) {
    u32 source = *slot - salt_of(word);
    *slot = stamp_of(word, position);
    return source;
}

/* The words of a long key are folded into one. */
INLINE u64 key_at(const u8 *in, size_t key_nbytes) {
    u64 key = load64(in) & ~(u64)0 >> (64 - 8 * MIN(key_nbytes, 8));
    for (size_t i = 8; i < key_nbytes; i += 8)
        key = key * MULTIPLIER ^ load64(in + MIN(i, key_nbytes - 8));
    return key;
}

/* How many of 16 bytes agree before the first difference. */
INLINE size_t first_difference(const u8 *a, const u8 *b) {
#ifdef HAVE_SSE2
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
        here += 16;
        if (here + 16 > n) {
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
        here -= 8;
        if (here <= *floor)
            return here;
    }
    while (here > distance && in[here - 1] == in[here - 1 - distance])
        here--;
    return here;
}

/* How many bytes before `here`, up to `most`, belong to a match too. */
INLINE size_t length_back(const u8 *in, size_t here, size_t distance, size_t most) {
    size_t floor = here - most, start = start_of_match(in, here, distance, &floor);
    return here - MAX(start, floor);
}

/* No search starts beyond this in the next section. */
INLINE size_t section_limit(const parser *state, size_t lookahead) {
    return MIN(state->in_nbytes - MIN(state->in_nbytes, lookahead), state->anchor + SPAN_NBYTES);
}

/* What the greedy and the lazy parser keep in registers during a section. */
typedef struct {
    match *next;
    size_t anchor, latest, second_latest;
    size_t last_anchor;   /* where the literals before the last match begin */
    size_t replace_up_to; /* a match that starts no later replaces the last one; none starts at 0 */
} progress;

INLINE progress resume(const parser *state, match *matches) {
    return (progress){.next = matches,
                      .anchor = state->anchor,
                      .latest = state->latest,
                      .second_latest = state->second_latest,
                      .last_anchor = state->anchor};
}

INLINE void end_section(parser *state, const progress *so_far, size_t here, size_t lookahead) {
    state->anchor = here + lookahead < state->in_nbytes ? here : state->in_nbytes;
    state->latest = so_far->latest;
    state->second_latest = so_far->second_latest;
}

/* Extend a match backwards. If it then covers the last one, or nearly, it replaces it. */
INLINE void add_match(progress *so_far, const u8 *in, size_t start, size_t end, size_t distance) {
    start = start_of_match(in, start, distance, &so_far->last_anchor);
    if (RARELY(start <= so_far->replace_up_to)) {
        so_far->next--;
        so_far->anchor = so_far->last_anchor;
        so_far->latest = so_far->second_latest;
    }
    start = MAX(start, so_far->anchor);
    assert(distance >= 1 && distance <= start && start + MIN_LENGTH <= end);
    *so_far->next++ = (match){(u32)(start - so_far->anchor), (u32)(end - start), (u32)distance};
    so_far->replace_up_to = start + (distance == so_far->latest ? 0 : REPLACEMENT_SLACK);
    so_far->second_latest = distance == so_far->latest ? so_far->second_latest : so_far->latest;
    so_far->latest = distance;
    so_far->last_anchor = so_far->anchor;
    so_far->anchor = end;
}
