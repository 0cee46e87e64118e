/* The match finder of the lazy and the optimal parser: hash tables of tagged buckets, which is the
 * idea of zstd's row finder. The twin is engine/python/lz77/match_finder.py.
 *
 * A hash of the next few bytes, the key, picks a bucket of the latest positions that had it. Each
 * comes with a tag of eight more bits of the hash, which rules out most false candidates without a
 * look at their bytes. A finder may have several tables, with keys of different lengths.
 *
 * The finder runs a batch of positions ahead of the parser. It hashes them all and prefetches their
 * buckets. Then it enters each position, and copies what the bucket held into that position's row
 * of candidates. These loops have no branch to mispredict, and their cache misses overlap.
 *
 * Buckets forget a position within a megabyte or so. To find far copies too, one position of each
 * batch, chosen by its content, enters a table of its own. What it meets there becomes the last
 * candidate of every row in the batch.
 */
#pragma once

#include "lz77/matching.h"
#include "pages.h"

#define TAG_NBITS 8
#define MAX_NTABLES 5
#define MAX_ROW_WIDTH 36
#define BATCH_NPOSITIONS 256
#define CATCH_UP 16
#define FAR_KEY_NBYTES 32 /* and so no search starts in the last 32 bytes */
#define FAR_NBITS 17
#define FULL_SIZE_NBITS 19
#define MAX_SPARE_NBITS 10

/* Pass it as a constant, and every loop over it unrolls. */
typedef struct {
    unsigned ntables, row_width;
    struct {
        unsigned key_nbytes, width, nbits; /* 2^nbits buckets of a multiple of 4 entries */
    } tables[MAX_NTABLES];
} finder_shape;

/* An entry of a bucket is a position and a tag. A row holds the entry of its own position less
 * each of those: a distance, and a low byte of zero if the tags agree. */
typedef struct {
    parser base;
    size_t first, end; /* the positions of the batch */
    unsigned spare_nbits;
    u32 *buckets[MAX_NTABLES], *far;
    u32 rows[(BATCH_NPOSITIONS + 3) * MAX_ROW_WIDTH]; /* a parser may prefetch by 3 rows more */
} match_finder;

/* Allocate a parser's nbytes of state, which begin with a finder, and the tables behind them. */
INLINE void *new_finder(parser base, size_t nbytes, finder_shape shape) {
    unsigned size_nbits = MIN(highest_bit(base.in_nbytes | 1), FULL_SIZE_NBITS);
    unsigned spare_nbits = MIN(FULL_SIZE_NBITS - size_nbits, MAX_SPARE_NBITS);
    size_t starts[MAX_NTABLES + 1] = {(size_t)1 << (FAR_NBITS - spare_nbits)};
    for (unsigned k = 0; k < shape.ntables; k++)
        starts[k + 1] = starts[k] + (shape.tables[k].width << shape.tables[k].nbits >> spare_nbits);
    size_t total = nbytes + VECTOR + sizeof(u32) * starts[shape.ntables];
    match_finder *finder = calloc(1, total);
    if (finder) {
        prefer_huge_pages(finder, total);
        finder->base = base;
        finder->spare_nbits = spare_nbits;
        finder->far = (u32 *)vector_aligned((u8 *)finder + nbytes);
        for (unsigned k = 0; k < shape.ntables; k++)
            finder->buckets[k] = finder->far + starts[k];
    }
    return finder;
}

/* Put an entry at the front of a bucket, and note in the row what the bucket held. */
INLINE void push(u32 *__restrict bucket, unsigned width, u32 entry, u32 *__restrict row) {
#ifdef HAVE_SSE2
    __m128i carry = _mm_cvtsi32_si128((int)entry), entries = _mm_shuffle_epi32(carry, 0);
    for (unsigned j = 0; j < width; j += 4) {
        __m128i four = _mm_load_si128((const void *)(bucket + j));
        _mm_storeu_si128((void *)(row + j), _mm_sub_epi32(entries, four));
        _mm_store_si128((void *)(bucket + j), _mm_or_si128(_mm_slli_si128(four, 4), carry));
        carry = _mm_srli_si128(four, 12);
    }
#else
    for (unsigned j = 0; j < width; j++)
        row[j] = entry - bucket[j];
    memmove(bucket + 1, bucket, (width - 1) * sizeof *bucket);
    bucket[0] = entry;
#endif
}

/* Enter the batch's position with the greatest hash in the far table, and offer what it meets. */
INLINE void offer_far_copy(match_finder *finder, finder_shape shape, const u32 *hashes) {
    size_t first = finder->first, count = finder->end - first;
    u32 least = UINT32_MAX; /* an inverted hash above a place in the batch */
    for (u32 i = 0; i < count; i++)
        least = MIN(least, (~hashes[i] << 8) + i);
    size_t chosen = (u8)least;
    u64 key = key_at(finder->base.in + first + chosen, FAR_KEY_NBYTES);
    u32 *slot = finder->far + slot_of(key, 8, FAR_NBITS - finder->spare_nbits);
    size_t source = exchange(slot, key, first + chosen);
    if (source < chosen || source >= first)
        return;
    for (size_t i = 1; i <= count; i++)
        finder->rows[i * shape.row_width - 1] = (u32)(first + chosen - source) << TAG_NBITS;
}

INLINE void fill_batch(match_finder *finder, finder_shape shape, size_t here) {
    size_t first = MAX(finder->end, here - MIN(here, CATCH_UP));
    size_t count = MIN(BATCH_NPOSITIONS, finder->base.in_nbytes - FAR_KEY_NBYTES - first);
    finder->first = first;
    finder->end = first + count;
    assert(first <= here && here < finder->end && here + FAR_KEY_NBYTES < finder->base.in_nbytes);
    const u8 *in = finder->base.in + first;
    u32 hashes[MAX_NTABLES][BATCH_NPOSITIONS];
    for (unsigned k = 0; k < shape.ntables; k++) {
        unsigned key_nbytes = shape.tables[k].key_nbytes, width = shape.tables[k].width;
        unsigned nbits = shape.tables[k].nbits - finder->spare_nbits + TAG_NBITS;
        const u32 *buckets = finder->buckets[k];
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            u64 key = key_at(in + i, MAX(key_nbytes, 8));
            hashes[k][i] = (u32)slot_of(key, MIN(key_nbytes, 8), nbits);
            prefetch_close((uintptr_t)(buckets + (hashes[k][i] >> TAG_NBITS) * width));
        }
    }
    for (unsigned k = 0, column = 0; k < shape.ntables; column += shape.tables[k++].width) {
        u32 *buckets = finder->buckets[k], width = shape.tables[k].width;
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            push(buckets + (hashes[k][i] >> TAG_NBITS) * width, width,
                 (u32)(first + i) << TAG_NBITS | (u8)hashes[k][i],
                 finder->rows + i * shape.row_width + column);
    }
    offer_far_copy(finder, shape, hashes[shape.ntables - 1]);
}

/* The row of a position. None may lie before the one that was asked for last. */
INLINE const u32 *row_at(match_finder *finder, finder_shape shape, size_t here) {
    if (RARELY(here >= finder->end))
        fill_batch(finder, shape, here);
    assert(here >= finder->first);
    return finder->rows + (here - finder->first) * shape.row_width;
}

/* Bit j says whether the tag of entry j of a row agrees. */
INLINE u32 candidates_in(const u32 *row, unsigned width) {
    u32 agree = 0;
#ifdef HAVE_SSE2
    for (unsigned j = 0; j < width; j += 4) {
        __m128i tags = _mm_slli_epi32(_mm_loadu_si128((const void *)(row + j)), 32 - TAG_NBITS);
        __m128i same = _mm_cmpeq_epi32(tags, _mm_setzero_si128());
        agree |= (u32)_mm_movemask_ps(_mm_castsi128_ps(same)) << j;
    }
#else
    for (unsigned j = 0; j < width; j++)
        agree |= (u32)((u8)row[j] == 0) << j;
#endif
    return agree;
}
