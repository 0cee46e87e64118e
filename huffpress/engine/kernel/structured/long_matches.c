/* The twin is engine/python/structured/long_matches.py, which explains the search. */
#include "structured/long_matches.h"
#include "lz77/matching.h"

#define TABLE_NBITS 11
#define SKIP_SHIFT 5

coverage long_matches(const u8 *in, size_t n, size_t key_nbytes) {
    u32 table[1 << TABLE_NBITS] = {0};
    coverage found = {0, 0};
    size_t anchor = 0, here = 1;
    while (here + LONG_MATCH_MAX_KEY_NBYTES <= n) {
        u64 key = key_at(in + here, key_nbytes);
        u32 *slot = &table[slot_of(key, 8, TABLE_NBITS)];
        size_t source = *slot;
        *slot = (u32)here;
        if (key_at(in + source, key_nbytes) != key) {
            here += 1 + ((here - anchor) >> SKIP_SHIFT);
            continue;
        }
        size_t distance = here - source;
        size_t start = here - length_back(in, here, distance, here - anchor);
        anchor = end_of_match(in, n, here, distance);
        found.nmatches++;
        found.ncovered += anchor - start;
        here = MAX(anchor, here + 1);
    }
    return found;
}
