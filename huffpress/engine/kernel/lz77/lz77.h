/* LZ77, for the repeats method: matches with earlier bytes, written as streams for huffman.
 * The twins in engine/python/lz77 explain the constants. */
#pragma once

#include "huffman/segments.h"

/* The format. */
enum { LITERALS, TOKENS, RUNS, LENGTHS, DISTANCES, NSTREAMS };
#define RUN_NBITS 3
#define LONG_RUN 7
#define MIN_LENGTH 3
#define LONG_LENGTH 31
#define NRECENT 16
#define MAX_LOW_NBITS 3
#define FIRST_NESTED_FLAG 4
#define NUMBER_GOES_ON 224
#define NUMBER_BASE 32
#define NUMBER_MAX_NBYTES 5

/* Copy `run` bytes from the literals, then `length` bytes from `distance` back. */
typedef struct {
    u32 run, length, distance;
} match;

INLINE size_t token_of(size_t run, size_t length) {
    return MIN(run, LONG_RUN) | MIN(length - MIN_LENGTH, LONG_LENGTH) << RUN_NBITS;
}

/* The ways to parse, from the quickest to the most thorough. */
typedef enum { GREEDY, LAZY, LAZY_DEEP, OPTIMAL } strategy;

#define SPAN_NBYTES (1 << 20)
#define SECTION_MAX_NLITERALS (SPAN_NBYTES + 8192)

/* What every parser knows of its block. Each keeps more behind this, in the same allocation. */
typedef struct {
    const u8 *in;
    size_t in_nbytes;
    strategy how;
    size_t anchor;                /* where the next section begins */
    size_t latest, second_latest; /* distances */
} parser;

typedef struct {
    /* A parser that starts as `base`, or NULL if memory is short. Release it with free. */
    parser *(*start)(parser base);
    /* Find up to `most` matches for the next section, and return how many. They lie within the
     * input even if it changes meanwhile, and leave at most SECTION_MAX_NLITERALS bytes uncovered.
     * The second function is the first, compiled WITH_AVX2. */
    size_t (*parse[2])(parser *state, match *matches, size_t most);
} parser_type;

extern const parser_type greedy_parsing, lazy_parsing, optimal_parsing;

/* Count, among a few windows, those that hold a repeat of key_nbytes. */
#define PROBE_MAX_KEY_NBYTES 32
status probe(const u8 *in, size_t n, size_t key_nbytes, unsigned *nhits);

/* About the size of the payload that greedy parsing gives. */
#define ESTIMATE_MIN_NBYTES 4096
status estimate_repeats(const primitives *engine, const u8 *in, size_t n, size_t *nbytes);

/* As huffman_encode and huffman_decode. */
status lz77_encode(const primitives *engine, strategy how, const u8 *in, size_t in_nbytes, u8 *out,
                   size_t out_nbytes, size_t *stream_nbytes);
status lz77_decode(const primitives *engine, const u8 *in, size_t in_nbytes, u8 *out,
                   size_t out_nbytes, size_t *stream_nbytes);

/* The two may overlap: all is read before anything is written. */
INLINE void copy16(u8 *out, const u8 *in) {
    u8 bytes[16];
    memcpy(bytes, in, sizeof bytes);
    memcpy(out, bytes, sizeof bytes);
}
