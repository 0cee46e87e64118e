/* The planes method: arrays of numbers, coded one byte position at a time. */
#pragma once

#include "huffman/segments.h"

#define MAX_WIDTH 8

typedef struct {
    unsigned width;       /* bytes in an element, 2 to MAX_WIDTH */
    bool rotated;         /* the top two bytes are rotated left by one bit */
    unsigned differences; /* bit p: plane p holds differences */
} plane_layout;

/* As huffman_encode and huffman_decode, for a whole number of elements. */
status planes_encode(const primitives *engine, plane_layout layout, const u8 *in, size_t in_nbytes,
                     u8 *out, size_t out_nbytes, size_t *stream_nbytes);
status planes_decode(const primitives *engine, plane_layout layout, const u8 *in, size_t in_nbytes,
                     u8 *out, size_t out_nbytes, size_t *stream_nbytes);

typedef enum { AS_IS, AS_DIFFERENCE, AS_ROTATED_HIGH, AS_ROTATED_LOW } plane_variant;

#define SAMPLE_ROW 24
#define SAMPLE_MAX_NBYTES 65535

/* Estimate what each plane of a sample would cost, for a width that divides
 * SAMPLE_ROW. The first and last whole rows only serve as neighbours. */
void plane_costs(const primitives *engine, const u8 *sample, size_t nbytes, unsigned width,
                 plane_variant variant, u64 *costs);
