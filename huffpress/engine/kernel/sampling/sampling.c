/* The twin is engine/python/sampling.py, which explains the constants. */
#include "sampling/sampling.h"
#include "simd/generic.h"

#define NBYTES_PER_SITE 32768
#define MAX_NSITES 16
#define SITE_NBYTES 16384
#define NRUNS 8
#define RUN_NBYTES 120
#define BATCH_NBYTES 240 /* a count fits in a byte, which suits the vectoriser */

size_t estimate_huffman(const primitives *engine, const u8 *in, size_t n) {
    size_t nsites = MIN(n / NBYTES_PER_SITE + 1, MAX_NSITES);
    size_t site_nbytes = MIN(n / nsites, SITE_NBYTES);
    size_t nsampled = MIN(site_nbytes, NRUNS * RUN_NBYTES), spacing = site_nbytes / NRUNS;
    u64 cost = 0;
    for (size_t site = 0; site < nsites; site++) {
        const u8 *start = in + place_in_part(n, nsites, site, site_nbytes);
        u32 counts[NSYMBOLS] = {0};
        if (nsampled == site_nbytes)
            for (size_t i = 0; i < nsampled; i++)
                counts[start[i]]++;
        else
            for (size_t i = 0; i < RUN_NBYTES;
                 i++) /* across the runs: neighbours are often equal */
                for (size_t run = 0; run < NRUNS; run++)
                    counts[start[run * spacing + i]]++;
        cost += engine->estimate(counts, SAMPLE_SYMBOL_COST);
    }
    return n ? 1 + (size_t)(cost * n / (8 * ONE_BIT * nsites * nsampled)) : 0;
}

void count_traits(const u8 *in, size_t n, const u8 *class_of, u64 *counts) {
    u32 by_byte[NSYMBOLS];
    generic_count(in, n, by_byte);
    memset(counts, 0, (NCLASSES + MAX_RECURRENCE) * sizeof *counts);
    for (unsigned byte = 0; byte < NSYMBOLS; byte++)
        if (class_of[byte] < NCLASSES)
            counts[class_of[byte]] += by_byte[byte];
    for (size_t distance = 1; distance <= MAX_RECURRENCE; distance++)
        for (size_t start = MAX_RECURRENCE; start < n; start += BATCH_NBYTES) {
            u8 nequal = 0;
            for (size_t i = start; i < MIN(start + BATCH_NBYTES, n); i++)
                nequal += in[i] == in[i - distance];
            counts[NCLASSES + distance - 1] += nequal;
        }
}
