/* Byte shuffling with a delta filter. The twin is engine/python/planes.py. */
#include "transforms/planes.h"
#include "sampling.h"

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
    coder *state = new_coder(engine);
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
    coder *state = new_coder(engine);
    u8 *memory = malloc(VECTOR + width * PLANE_PITCH);
    status result = state && memory ? OK : NO_MEMORY;
    for (size_t start = 0; start < nelements && result == OK; start += SLICE_NELEMENTS)
        result = decode_slice(engine, state, layout, &reader, vector_aligned(memory),
                              MIN(nelements - start, SLICE_NELEMENTS), out + start * width);
    free(memory);
    free(state);
    return result == OK ? finish_reading(&reader, stream_nbytes) : result;
}

/* A table for each place in a row spreads a run of one byte over many counters. */
INLINE void count_variant(const u8 *sample, size_t nbytes, unsigned width, plane_variant variant,
                          u16 tables[SAMPLE_ROW][NSYMBOLS]) {
    for (size_t row = SAMPLE_ROW; row + 2 * SAMPLE_ROW <= nbytes; row += SAMPLE_ROW)
        for (size_t j = 0; j < SAMPLE_ROW; j++) {
            const u8 *here = sample + row + j;
            unsigned byte = *here;
            if (variant == AS_DIFFERENCE)
                byte -= *(here - width);
            else if (variant != AS_IS)
                byte = byte << 1 | here[variant == AS_ROTATED_HIGH ? -1 : 1] >> 7;
            tables[j][byte & 255]++;
        }
}

void plane_costs(const primitives *engine, const u8 *sample, size_t nbytes, unsigned width,
                 plane_variant variant, u64 *costs) {
    u16 tables[SAMPLE_ROW][NSYMBOLS] = {{0}};
    switch (variant) { /* a constant keeps the choice out of the loop */
    case AS_IS: count_variant(sample, nbytes, width, AS_IS, tables); break;
    case AS_DIFFERENCE: count_variant(sample, nbytes, width, AS_DIFFERENCE, tables); break;
    default: count_variant(sample, nbytes, width, variant, tables);
    }
    for (unsigned plane = 0; plane < width; plane++) {
        u32 counts[NSYMBOLS];
        for (unsigned j = plane + width; j < SAMPLE_ROW; j += width)
            for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
                tables[plane][symbol] += tables[j][symbol];
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            counts[symbol] = tables[plane][symbol];
        costs[plane] = engine->estimate(counts, SAMPLE_SYMBOL_COST);
    }
}
