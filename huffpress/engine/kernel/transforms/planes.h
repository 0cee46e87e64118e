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

typedef struct {
    plane_layout planes;
    unsigned lead;   /* bytes before the first whole element */
    unsigned saving; /* on huffman, in percent */
} array_layout;

typedef enum { HASTILY, CAREFULLY, AT_ANY_COST } care;

/* Find the best layout for a block. Except AT_ANY_COST, it must look better than huffman. */
bool find_planes(const primitives *engine, const u8 *in, size_t n, care how, array_layout *out);
