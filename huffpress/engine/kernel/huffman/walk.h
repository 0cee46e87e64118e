/* The tree walk: a segment's symbols to and from their bits, grouped by node. */
#pragma once

#include "huffman/tree.h"

#define STRIP_NBYTES 32768

/* Scratch for a walk, which must start at a vector boundary. Every level of a
 * tree may round a buffer up by one vector and, when decoding, holds its bits
 * until its children are done. */
#define SYMBOLS_NBYTES (STRIP_NBYTES + NSYMBOLS * VECTOR + 9 * MARGIN)
#define LEVEL_NBYTES (STRIP_NBYTES / 8 + VECTOR)
#define ENCODE_SCRATCH_NBYTES (3 * SYMBOLS_NBYTES)
#define DECODE_SCRATCH_NBYTES (3 * SYMBOLS_NBYTES + NSYMBOLS * LEVEL_NBYTES + SYMBOLS_NBYTES)

/* Both walks prefetch n bytes at `upcoming`, which need not be a valid address.
 * A byte of the input that is not in the tree is coded as the first leaf. */
status encode_symbols(const primitives *engine, const tree *code, const u8 *in, size_t n,
                      bit_writer *writer, u8 *scratch, uintptr_t upcoming);

status decode_symbols(const primitives *engine, const tree *code, bit_reader *reader, u8 *out,
                      size_t n, u8 *scratch, uintptr_t upcoming);
