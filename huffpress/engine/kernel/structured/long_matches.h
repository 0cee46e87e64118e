/* A quick search that tells whether LZ77 would pay on a stream of bins.
 * The twin is engine/python/structured/long_matches.py. */
#pragma once

#include "base.h"

#define LONG_MATCH_MAX_KEY_NBYTES 32

typedef struct {
    size_t nmatches, ncovered;
} coverage;

coverage long_matches(const u8 *in, size_t n, size_t key_nbytes);
