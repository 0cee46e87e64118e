/* Sequences of integers, as bins and extra bits. All arithmetic is modulo 2^64.
 * The twin is engine/python/structured/integers.py, which explains the steps. */
#pragma once

#include "structured/body.h"

#define MAX_ORDER 3
#define MAX_TOP_NBITS 7
#define INTEGERS_BATCH 256 /* the most that one call reads */

INLINE u64 magnitude(u64 number) { return number >> 63 ? 0 - number : number; }
INLINE u64 zigzag(u64 number) { return number << 1 ^ (0 - (number >> 63)); }
INLINE u64 unzigzag(u64 number) { return number >> 1 ^ (0 - (number & 1)); }

/* Integers in memory, aligned and in the machine's byte order: u32, or signed of 64 bits. */
typedef struct {
    const void *items;
    size_t n;
    unsigned width; /* 4 or 8 */
} integers;

/* What the description says of a sequence. */
typedef struct {
    u64 base, step;
    unsigned order, top_nbits;
    size_t extra_nbytes;
} integer_header;

INLINE size_t extra_bound(size_t n) { return 8 * n + 16; }

/* Write n bins, unless the step comes out as 0, and up to extra_bound(n) bytes of extra bits. */
status integers_encode(const primitives *engine, integers values, unsigned order,
                       integer_header *header, u8 *bins, u8 *extra);

/* Estimate the coded size, in bytes, under each order from 0 to max_order. */
void integer_costs(const primitives *engine, integers values, unsigned max_order, u64 *costs);

typedef struct {
    integer_header header;
    const u8 *bins, *extra;
    size_t nleft;
    size_t position;     /* in the extra bits */
    u64 sums[MAX_ORDER]; /* the last value, and its differences of each order */
    bool has_avx2;
} integer_reader;

/* Take a sequence of n integers from the body. */
status open_integers(const primitives *engine, body *parts, size_t n, integer_reader *reader);

/* Read the next n, at most INTEGERS_BATCH. */
status read_integers(integer_reader *reader, size_t n, u64 *out);

/* The sequence and its extra bits must be used up. */
status close_integers(const integer_reader *reader);
