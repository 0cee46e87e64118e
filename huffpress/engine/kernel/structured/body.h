/* The body of a columns or records payload, once its inner streams are decoded.
 * The twin is engine/python/structured/body.py. */
#pragma once

#include "simd/primitives.h"

/* So many bytes may be read after the end of a body. Their values must not matter. */
#define BODY_MARGIN 64

enum { DESCRIPTION, TEXT, BINS, EXTRA_BITS, NPARTS };

/* What is still unread of each part. */
typedef struct {
    const u8 *next[NPARTS], *end[NPARTS];
} body;

/* Return from the calling function unless the call succeeds. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        status tried = (call);                                                                     \
        if (RARELY(tried != OK))                                                                   \
            return tried;                                                                          \
    } while (0)

/* The parts follow each other in `bytes`. Return false unless they and the margin fill it. */
INLINE bool open_body(body *parts, const u8 *bytes, size_t nbytes, const size_t *part_nbytes) {
    for (unsigned part = 0; part < NPARTS; part++) {
        if (part_nbytes[part] > nbytes)
            return false;
        parts->next[part] = bytes;
        bytes += part_nbytes[part];
        nbytes -= part_nbytes[part];
        parts->end[part] = bytes;
    }
    return nbytes == BODY_MARGIN;
}

/* Take the next nbytes of a part. */
INLINE status take_bytes(body *parts, unsigned part, u64 nbytes, const u8 **bytes) {
    if (nbytes > (u64)(parts->end[part] - parts->next[part]))
        return ENDS_EARLY;
    *bytes = parts->next[part];
    parts->next[part] += nbytes;
    return OK;
}

/* Take the next varint of the description, which must not exceed `most`. */
INLINE status take_varint(body *parts, u64 most, u64 *number) {
    *number = 0;
    for (unsigned shift = 0;; shift += 7) {
        const u8 *byte;
        TRY(take_bytes(parts, DESCRIPTION, 1, &byte));
        if (shift == 63 && *byte > 1)
            return BAD_FIELD;
        *number |= (u64)(*byte & 127) << shift;
        if (*byte < 128)
            return *number <= most ? OK : BAD_FIELD;
    }
}

/* Every part must be used up. */
INLINE status close_body(const body *parts) {
    for (unsigned part = 0; part < NPARTS; part++)
        if (parts->next[part] != parts->end[part])
            return BAD_SIZE;
    return OK;
}
