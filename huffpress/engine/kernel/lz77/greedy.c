/* Finding repeats. The twin is engine/python/matches.py. */
#include "lz77/lz77.h"

#define MULTIPLIER 0x9E3779B185EBCA87u
#define SALT_MULTIPLIER 0x27D4EB2Fu
#define MIN_TABLE_NBITS 8
#define MAX_TABLE_NBITS 16
#define SMALL_NBYTES (1 << 17)
#define LOOKAHEAD 17
#define SHORTEST 4
#define SKIP_SHIFT 7
#define MAX_SKIP 63
#define SWALLOW_SLACK 2

/* The search is bound by its number of instructions, which explains much of its form. */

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

/* Where a match ends, of which 16 bytes may be read unchecked. */
INLINE size_t end_of_match(const u8 *in, size_t n, size_t here, size_t distance) {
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

status start_finder(finder *state, const u8 *in, size_t in_nbytes) {
    unsigned nbits = MIN(MAX(highest_bit(in_nbytes | 1) + 1, MIN_TABLE_NBITS), MAX_TABLE_NBITS);
    *state = (finder){in, in_nbytes, 0, 1, 1, nbits, calloc((size_t)2 << nbits, sizeof(u32))};
    return state->table ? OK : NO_MEMORY;
}

INLINE size_t search(finder *state, match *matches, size_t most, unsigned nbits,
                     unsigned short_nbytes) {
#define LONG_SLOT(word) (table + slot_of(word, 8, nbits))
#define SHORT_SLOT(word) (table + ((size_t)1 << nbits) + slot_of(word, short_nbytes, nbits))
#define REMEMBER(slot, position)                                                                   \
    (*slot(load64(in + (position))) = stamp_of(load64(in + (position)), position))
#define REMEMBER_BOTH(position)                                                                    \
    (word = load64(in + (position)),                                                               \
     *LONG_SLOT(word) = *SHORT_SLOT(word) = stamp_of(word, position))
    const u8 *in = state->in;
    u32 *table = state->table;
    size_t n = state->in_nbytes, anchor = state->anchor, here = MAX(anchor, 1);
    size_t limit = MIN(n - MIN(n, LOOKAHEAD), anchor + SPAN_NBYTES);
    size_t latest = state->latest, second_latest = state->second_latest;
    size_t last_anchor = anchor, swallow_at = 0; /* no match starts at 0 */
    match *next = matches, *full = matches + most;
    while (here < limit) {
        u64 word = load64(in + here);
        size_t by_long = exchange(LONG_SLOT(word), word, here);
        size_t by_short = exchange(SHORT_SLOT(word), word, here), start = here, source;
        if ((u32)(word >> 8) == load32(in + here + 1 - latest)) {
            source = ++start - latest;
        } else if (by_long < here) {
            source = by_long;
        } else if (by_short < here) {
            word = load64(in + here + 1);
            by_long = exchange(LONG_SLOT(word), word, here + 1);
            start += by_long < here;
            source = by_long < here ? by_long : by_short;
        } else {
            here += 1 + ((here - anchor) >> SKIP_SHIFT & MAX_SKIP);
            continue;
        }
        size_t distance = start - source, end = end_of_match(in, n, start, distance);
        if (RARELY(end - start < SHORTEST)) {
            here += 2;
            continue;
        }

        start = start_of_match(in, start, distance, &last_anchor);
        if (RARELY(start <= swallow_at)) {
            next--;
            anchor = last_anchor;
            latest = second_latest;
        }
        start = MAX(start, anchor);
        *next++ = (match){(u32)(start - anchor), (u32)(end - start), (u32)distance};
        swallow_at = start + (distance == latest ? 0 : SWALLOW_SLACK);
        second_latest = distance == latest ? second_latest : latest;
        latest = distance;
        last_anchor = anchor;
        anchor = end;
        if (RARELY(end >= limit || next == full))
            break;

        REMEMBER_BOTH(here + 2);
        REMEMBER(LONG_SLOT, end - 2);
        REMEMBER(SHORT_SLOT, end - 1);
        while (RARELY(load32(in + anchor) == load32(in + anchor - second_latest)) &&
               load32(in + anchor + 1) != load32(in + anchor + 2)) {
            distance = second_latest;
            end = end_of_match(in, n, anchor, distance);
            if (end < anchor + SHORTEST) /* the input has changed */
                break;
            REMEMBER_BOTH(anchor);
            *next++ = (match){0, (u32)(end - anchor), (u32)distance};
            second_latest = latest;
            latest = distance;
            swallow_at = last_anchor = anchor;
            anchor = end;
            if (end >= limit || next == full)
                goto done;
        }
        here = anchor;
    }
done:
    anchor = MAX(anchor, here);
    state->anchor = anchor + LOOKAHEAD < n ? anchor : n;
    state->latest = latest;
    state->second_latest = second_latest;
    return (size_t)(next - matches);
}

INLINE size_t find(finder *state, match *matches, size_t most) {
    if (state->in_nbytes < SMALL_NBYTES)
        return search(state, matches, most, state->table_nbits, 4);
    return search(state, matches, most, MAX_TABLE_NBITS, 5); /* constants free three registers */
}

WITH_AVX2 static size_t find_with_avx2(finder *state, match *matches, size_t most) {
    return find(state, matches, most);
}

size_t find_matches(const primitives *engine, finder *state, match *matches, size_t most) {
    return engine->has_avx2 ? find_with_avx2(state, matches, most) : find(state, matches, most);
}

#define PROBE_MIN_NBYTES (1 << 16)
#define PROBE_NWINDOWS 67

INLINE u64 key_at(const u8 *in, size_t key_nbytes) {
    u64 key = load64(in) & ~(u64)0 >> (64 - 8 * MIN(key_nbytes, 8));
    for (size_t i = 8; i < key_nbytes; i += 8)
        key = key * MULTIPLIER ^ load64(in + MIN(i, key_nbytes - 8));
    return key;
}

status probe(const u8 *in, size_t n, size_t key_nbytes, unsigned *nhits) {
    *nhits = n < PROBE_MIN_NBYTES ? PROBE_NWINDOWS : 0;
    if (*nhits)
        return OK;
    unsigned half_nbits = highest_bit(n - 1) / 2, nbits = half_nbits + 5;
    size_t stride = ((size_t)1 << (half_nbits - 1)) - 3;
    u32 *table = calloc((size_t)1 << nbits, sizeof *table);
    if (!table)
        return NO_MEMORY;
    for (size_t here = 0; here + PROBE_MAX_KEY_NBYTES <= n; here += stride) {
        prefetch((uintptr_t)in + here + 16 * stride);
        u64 key = key_at(in + here, key_nbytes);
        table[slot_of(key, 8, nbits)] = stamp_of(key, here);
    }
    size_t spacing = n / PROBE_NWINDOWS;
    for (size_t window = 0; window < PROBE_NWINDOWS; window++) {
        size_t start = window * spacing + spacing / 2;
        for (size_t i = 0; i < stride; i += 64)
            prefetch((uintptr_t)in + start + spacing + i);
        for (size_t here = start; here < start + stride; here++) {
            u64 key = key_at(in + here, key_nbytes);
            size_t source = table[slot_of(key, 8, nbits)] - salt_of(key);
            if (RARELY(source <= n - PROBE_MAX_KEY_NBYTES) && source != here &&
                key_at(in + source, key_nbytes) == key) {
                ++*nhits;
                break;
            }
        }
    }
    free(table);
    return OK;
}
