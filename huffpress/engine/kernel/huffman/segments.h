/* The huffman method: a run of segments, each with its own optimal tree. */
#pragma once

#include "huffman/walk.h"

/* The most symbols that one call may code. */
#define MAX_NBYTES ((size_t)1 << 24)

/* What one thread needs to code segments. Release it with free. */
typedef struct coder coder;
coder *new_coder(const primitives *engine, bool decodes);

/* Both prefetch n bytes at `upcoming` as they go. */
status encode_segments(coder *state, const u8 *in, size_t n, bit_writer *writer,
                       uintptr_t upcoming);
status decode_segments(coder *state, bit_reader *reader, u8 *out, size_t n, uintptr_t upcoming);

/* Set totals to the frequencies in any amount of data. */
status count_bytes(const primitives *engine, const u8 *in, size_t n, u64 *totals);

/* A whole stream, padded to a byte. Both set *stream_nbytes to its size. */
status huffman_encode(const primitives *engine, const u8 *in, size_t in_nbytes, u8 *out,
                      size_t out_nbytes, size_t *stream_nbytes);
status huffman_decode(const primitives *engine, const u8 *in, size_t in_nbytes, u8 *out,
                      size_t out_nbytes, size_t *stream_nbytes);
