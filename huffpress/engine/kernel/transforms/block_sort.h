/* Block sorting: the steps of the sorted method. Their twins in engine/python explain them.
 * Their inputs must not change during a call, unless a comment allows it. */
#pragma once

#include "base.h"

#define SORTED_MAX_NBYTES ((size_t)1 << 23)
#define MAX_STARTS 32
#define MAX_STREAMS 8
#define GROUP_NSYMBOLS 48

/* How many parts of `size` cover n. */
INLINE size_t parts_in(size_t n, size_t size) { return (n + size - 1) / size; }

/* bwt.c: the Burrows-Wheeler transform, given the sorted suffixes (which may
 * change), and its inverse. starts[k] is the row of the suffix at k * stride. */
status bwt(const u8 *in, const u32 *suffixes, size_t n, size_t stride, u8 *column, u32 *starts);
status inverse_bwt(const u8 *column, size_t n, size_t stride, const u32 *starts, u8 *out);

/* mtf.c: move-to-front with zero runs. mtf_encode writes at most 2n bytes and
 * returns how many. mtf_decode must give exactly n; its input may change. */
size_t mtf_encode(const u8 *in, size_t n, bool cautious, u8 *out);
status mtf_decode(const u8 *in, size_t in_nbytes, bool cautious, u8 *out, size_t n);

/* selectors.c: give each group of symbols a stream, and move the groups from
 * message order to stream order or back. The symbols that move may change. */
status choose_streams(const u8 *symbols, size_t n, unsigned nstreams, u8 *selectors);
status move_groups(const u8 *in, size_t n, const u8 *selectors, bool to_streams, u8 *out);
