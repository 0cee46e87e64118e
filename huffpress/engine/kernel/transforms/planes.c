/* Byte shuffling with a delta filter. The twin is engine/python/planes.py. */
#include "transforms/planes.h"

static void rotate_left(u8 *__restrict low, u8 *__restrict high, size_t n) {
    for (size_t i = 0; i < n; i++) {
        u8 sign = high[i] >> 7;
        high[i] = (u8)(high[i] << 1 | low[i] >> 7);
        low[i] = (u8)(low[i] << 1 | sign);
    }
}

static void rotate_right(u8 *__restrict low, u8 *__restrict high, size_t n) {
    for (size_t i = 0; i < n; i++) {
        u8 sign = (u8)(low[i] << 7);
        low[i] = (u8)(low[i] >> 1 | high[i] << 7);
        high[i] = (u8)(high[i] >> 1 | sign);
    }
}

status planes_encode(const primitives *engine, plane_layout layout, const u8 *in, size_t in_nbytes,
                     u8 *out, size_t out_nbytes, size_t *stream_nbytes) {
    bit_writer writer = {out, out + out_nbytes, 0, 0};
    size_t width = layout.width, nelements = in_nbytes / width;
    coder *state = new_coder(engine, false);
    u8 *memory = malloc(2 * VECTOR + (width + 1) * PLANE_PITCH);
    status result = state && memory ? OK : NO_MEMORY;
    for (size_t start = 0; start < nelements && result == OK; start += SLICE_NELEMENTS) {
        size_t n = MIN(nelements - start, SLICE_NELEMENTS);
        u8 *planes = vector_aligned(memory + 1), *spare = planes + width * PLANE_PITCH;
        engine->to_planes(in + start * width, n, layout.width, planes);
        if (layout.rotated)
            rotate_left(spare - 2 * PLANE_PITCH, spare - PLANE_PITCH, n);
        for (unsigned index = 0; index < width && result == OK; index++) {
            const u8 *plane = planes + index * PLANE_PITCH;
            if (layout.differences >> index & 1) {
                engine->take_differences(plane, n, spare);
                plane = spare;
            }
            result = encode_segments(state, plane, n, &writer,
                                     (uintptr_t)in + (start + n) * width + index * n);
        }
    }
    free(memory);
    free(state);
    *stream_nbytes = (size_t)(finish_writing(&writer) - out);
    return result;
}

static status decode_slice(const primitives *engine, coder *state, plane_layout layout,
                           bit_reader *reader, u8 *planes, size_t n, u8 *out) {
    u8 *plane = planes;
    for (unsigned index = 0; index < layout.width; index++, plane += PLANE_PITCH) {
        status result = decode_segments(state, reader, plane, n, (uintptr_t)out + index * n);
        if (result != OK)
            return result;
        if (layout.differences >> index & 1)
            engine->accumulate(plane, n);
    }
    if (layout.rotated)
        rotate_right(plane - 2 * PLANE_PITCH, plane - PLANE_PITCH, n);
    engine->from_planes(planes, n, layout.width, out);
    return OK;
}

status planes_decode(const primitives *engine, plane_layout layout, const u8 *in, size_t in_nbytes,
                     u8 *out, size_t out_nbytes, size_t *stream_nbytes) {
    bit_reader reader = {in, in_nbytes, 0};
    size_t width = layout.width, nelements = out_nbytes / width;
    coder *state = new_coder(engine, true);
    u8 *memory = malloc(VECTOR + width * PLANE_PITCH);
    status result = state && memory ? OK : NO_MEMORY;
    for (size_t start = 0; start < nelements && result == OK; start += SLICE_NELEMENTS)
        result = decode_slice(engine, state, layout, &reader, vector_aligned(memory),
                              MIN(nelements - start, SLICE_NELEMENTS), out + start * width);
    free(memory);
    free(state);
    return result == OK ? finish_reading(&reader, stream_nbytes) : result;
}
