/* Finding repeats. The twin is engine/python/matches.py. */
#include "transforms/repeats.h"

#define MULTIPLIER 0x9E3779B185EBCA87u
#define MIN_TABLE_NBITS 8
#define MAX_TABLE_NBITS 16
#define SMALL_NBYTES (1 << 17)
#define LOOKAHEAD 9
#define SHORTEST 4
#define SKIP_SHIFT 8
#define MAX_SKIP 63
#define SWALLOW_SLACK 2

/* A hash is a slot in a table and eight more bits, its tag. The slot keeps the tag beside a
 * position, so most false candidates are known without a cache miss on the input. */
INLINE size_t hash_of(u64 key, unsigned table_nbits) {
    return (size_t)(key * MULTIPLIER >> (56 - table_nbits));
}

INLINE void remember(u32 *table, size_t hash, size_t position) {
    table[hash >> 8] = (u32)position << 8 | (u8)hash;
}

/* Remember a position, and return the entry that it replaces. */
INLINE u32 exchange(u32 *table, size_t hash, size_t position) {
    u32 entry = table[hash >> 8];
    remember(table, hash, position);
    return entry;
}

INLINE bool fits(u32 entry, size_t hash) { return (u8)entry == (u8)hash; }

/* How many of 16 bytes agree before the first difference, and after the last. */
#ifdef __SSE2__
#include <emmintrin.h>

INLINE u32 differences(const u8 *a, const u8 *b) {
    __m128i same =
        _mm_cmpeq_epi8(_mm_loadu_si128((const void *)a), _mm_loadu_si128((const void *)b));
    return ~(u32)_mm_movemask_epi8(same);
}

INLINE unsigned first_difference(const u8 *a, const u8 *b) { return lowest_bit(differences(a, b)); }

INLINE unsigned last_difference(const u8 *a, const u8 *b) {
    return 16 - highest_bit((differences(a, b) << 1 & 0x1FFFF) | 1);
}
#else
INLINE unsigned first_difference(const u8 *a, const u8 *b) {
    u64 low = load64(a) ^ load64(b), high = load64(a + 8) ^ load64(b + 8);
    return low ? lowest_bit(low) / 8 : high ? 8 + lowest_bit(high) / 8 : 16;
}

INLINE unsigned last_difference(const u8 *a, const u8 *b) {
    u64 low = load64(a) ^ load64(b), high = load64(a + 8) ^ load64(b + 8);
    return high ? 7 - highest_bit(high) / 8 : low ? 15 - highest_bit(low) / 8 : 16;
}
#endif

/* How many bytes agree from these two places on, up to `most`. */
INLINE size_t agree_forwards(const u8 *a, const u8 *b, size_t most) {
    size_t n = 0;
    for (; n + 16 <= most; n += 16) {
        unsigned same = first_difference(a + n, b + n);
        if (same < 16)
            return n + same;
    }
    while (n < most && a[n] == b[n])
        n++;
    return n;
}

/* The same for the bytes before them. `room` bytes may be read. */
INLINE size_t agree_backwards(const u8 *a, const u8 *b, size_t most, size_t room) {
    size_t n = 0;
    for (; n + 16 <= room; n += 16) {
        unsigned same = last_difference(a - n - 16, b - n - 16);
        if (same < 16 || n >= most)
            return MIN(n + same, most);
    }
    while (n < room && *(a - n - 1) == *(b - n - 1))
        n++;
    return MIN(n, most);
}

status start_finder(finder *state, const u8 *in, size_t in_nbytes) {
    unsigned nbits = MIN(MAX(highest_bit(in_nbytes | 1) + 1, MIN_TABLE_NBITS), MAX_TABLE_NBITS);
    *state = (finder){in, in_nbytes, 0, 1, 1, nbits, calloc((size_t)2 << nbits, sizeof(u32))};
    return state->table ? OK : NO_MEMORY;
}

INLINE size_t search(finder *state, match *matches, size_t most, unsigned nbits,
                     unsigned short_nbytes) {
#define LONG_HASH(position) hash_of(load64(in + (position)), nbits)
#define SHORT_HASH(position) hash_of(load64(in + (position)) << (64 - 8 * short_nbytes), nbits)
    const u8 *in = state->in;
    u32 *longs = state->table, *shorts = longs + ((size_t)1 << nbits);
    size_t n = state->in_nbytes, anchor = state->anchor, here = MAX(anchor, 1);
    size_t limit = MIN(n - MIN(n, LOOKAHEAD), anchor + SPAN_NBYTES);
    size_t latest = state->latest, second_latest = state->second_latest;
    size_t slack = 0;
    match *next = matches, *full = matches + most;
    while (here < limit && next < full) {
        size_t long_hash = LONG_HASH(here), short_hash = SHORT_HASH(here), start = here, source;
        u32 long_entry = exchange(longs, long_hash, here);
        u32 short_entry = exchange(shorts, short_hash, here);
        if (load32(in + here + 1) == load32(in + here + 1 - latest)) {
            source = ++start - latest;
        } else if (fits(long_entry, long_hash)) {
            source = long_entry >> 8;
        } else if (fits(short_entry, short_hash)) {
            long_hash = LONG_HASH(here + 1);
            long_entry = exchange(longs, long_hash, here + 1);
            start += fits(long_entry, long_hash);
            source = (fits(long_entry, long_hash) ? long_entry : short_entry) >> 8;
        } else {
            here += 1 + ((here - anchor) >> SKIP_SHIFT & MAX_SKIP);
            continue;
        }
        size_t end = start + agree_forwards(in + start, in + source, n - start);
        if (RARELY(end - start < SHORTEST)) {
            here += 2;
            continue;
        }

        size_t distance = start - source;
        size_t last_start = next > matches ? anchor - next[-1].length : anchor;
        size_t last_anchor = next > matches ? last_start - next[-1].run : anchor;
        start -= agree_backwards(in + start, in + source, start - last_anchor, source);
        if (start <= last_start + slack && next > matches) {
            next--;
            anchor = last_anchor;
            latest = second_latest;
        }
        start = MAX(start, anchor);
        *next++ = (match){(u32)(start - anchor), (u32)(end - start), (u32)distance};
        slack = distance == latest ? 0 : SWALLOW_SLACK;
        second_latest = distance == latest ? second_latest : latest;
        latest = distance;
        anchor = end;
        if (RARELY(end >= limit))
            break;

        remember(longs, LONG_HASH(here + 2), here + 2);
        remember(shorts, SHORT_HASH(here + 2), here + 2);
        remember(longs, LONG_HASH(end - 2), end - 2);
        remember(shorts, SHORT_HASH(end - 1), end - 1);
        while (load32(in + anchor) == load32(in + anchor - second_latest) && next < full &&
               load32(in + anchor + 1) != load32(in + anchor + 2)) {
            slack = 0;
            distance = second_latest;
            size_t rest = anchor + SHORTEST;
            end = rest + agree_forwards(in + rest, in + rest - distance, n - rest);
            remember(longs, LONG_HASH(anchor), anchor);
            remember(shorts, SHORT_HASH(anchor), anchor);
            *next++ = (match){0, (u32)(end - anchor), (u32)distance};
            second_latest = latest;
            latest = distance;
            if (RARELY((anchor = end) >= limit))
                break;
        }
        here = anchor;
    }
    anchor = MAX(anchor, here);
    state->anchor = anchor + LOOKAHEAD < n ? anchor : n;
    state->latest = latest;
    state->second_latest = second_latest;
    return (size_t)(next - matches);
}

size_t find_matches(finder *state, match *matches, size_t most) {
    if (state->in_nbytes < SMALL_NBYTES)
        return search(state, matches, most, state->table_nbits, 4);
    return search(state, matches, most, MAX_TABLE_NBITS, 5); /* constants free three registers */
}

#define PROBE_MIN_NBYTES (1 << 16)
#define PROBE_NWINDOWS 67

INLINE u64 key_at(const u8 *in, size_t key_nbytes) {
    u64 key = load64(in) << (64 - 8 * MIN(key_nbytes, 8));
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
        remember(table, hash_of(key_at(in + here, key_nbytes), nbits), here);
    }
    size_t spacing = n / PROBE_NWINDOWS;
    for (size_t window = 0; window < PROBE_NWINDOWS; window++) {
        size_t start = window * spacing + spacing / 2;
        for (size_t i = 0; i < stride; i += 64)
            prefetch((uintptr_t)in + start + spacing + i);
        for (size_t here = start; here < start + stride; here++) {
            u64 key = key_at(in + here, key_nbytes);
            size_t hash = hash_of(key, nbits), source = table[hash >> 8] >> 8;
            if (RARELY(fits(table[hash >> 8], hash)) && source != here &&
                key_at(in + source, key_nbytes) == key) {
                ++*nhits;
                break;
            }
        }
    }
    free(table);
    return OK;
}
