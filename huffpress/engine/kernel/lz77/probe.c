/* A quick look for repeats, by sparse fingerprints as in Bentley and McIlroy's method (1999).
 * The twin is engine/python/lz77/probe.py.
 *
 * One position in every `stride` enters a hash table. Then `stride` positions in a row are looked
 * up in each of a few windows. A window inside a repeat meets one of the entries, however far away
 * its source lies, and yet only about one byte in a hundred is visited.
 */
#include "lz77/matching.h"

#define PROBE_MIN_NBYTES (1 << 16)
#define PROBE_NWINDOWS 67
#define SPARE_NBITS 5
#define AHEAD 16 /* strides; each is a cache miss */

status probe(const u8 *in, size_t n, size_t key_nbytes, unsigned *nhits) {
    if (n < PROBE_MIN_NBYTES) {
        *nhits = PROBE_NWINDOWS;
        return OK;
    }
    *nhits = 0;
    unsigned half_nbits = highest_bit(n - 1) / 2, nbits = half_nbits + SPARE_NBITS;
    size_t stride = ((size_t)1 << (half_nbits - 1)) - 3;
    u32 *table = calloc((size_t)1 << nbits, sizeof *table);
    if (!table)
        return NO_MEMORY;
    for (size_t here = 0; here + PROBE_MAX_KEY_NBYTES <= n; here += stride) {
        prefetch((uintptr_t)in + here + AHEAD * stride);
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
