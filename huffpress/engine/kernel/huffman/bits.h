/* Bit streams. Bytes fill from their lowest bit, and numbers go lowest bit first. */
#pragma once

#include "simd/primitives.h"

typedef struct {
    u8 *next, *end;
    u64 pending; /* the npending (0 to 7) bits that belong in *next */
    unsigned npending;
} bit_writer;

/* Writing does not check for room: ask this first. */
INLINE bool has_room(const bit_writer *writer, size_t nbits) {
    return (size_t)(writer->end - writer->next) >= nbits / 8 + MARGIN;
}

INLINE void put_bits(bit_writer *writer, u64 value, unsigned nbits) {
    assert(nbits <= 56 && value >> nbits == 0 && writer->end - writer->next >= 8);
    u64 word = writer->pending | value << writer->npending;
    unsigned total = writer->npending + nbits;
    store64(writer->next, word);
    writer->next += total / 8;
    writer->pending = word >> (total & ~7u);
    writer->npending = total % 8;
}

/* Pad with zeros to a whole byte. Return the end of the stream. */
INLINE u8 *finish_writing(bit_writer *writer) {
    if (writer->npending)
        *writer->next++ = (u8)writer->pending;
    return writer->next;
}

/* Past its end a reader yields zeros, so a parser may check `overrun` late. */
typedef struct {
    const u8 *in;
    size_t in_nbytes;
    size_t position; /* in bits */
} bit_reader;

#define PEEK_NBITS 56

INLINE bool overrun(const bit_reader *reader) { return reader->position > 8 * reader->in_nbytes; }

/* The next PEEK_NBITS bits. */
INLINE u64 peek_bits(const bit_reader *reader) {
    size_t index = reader->position / 8;
    u64 word = 0;
    if (index + 8 <= reader->in_nbytes)
        word = load64(reader->in + index);
    else
        for (size_t i = index; i < reader->in_nbytes; i++)
            word |= (u64)reader->in[i] << 8 * (i - index);
    return word >> reader->position % 8 & low_bits(PEEK_NBITS);
}

INLINE u32 get_bits(bit_reader *reader, unsigned nbits) {
    u32 value = (u32)(peek_bits(reader) & low_bits(nbits));
    reader->position += nbits;
    return value;
}

/* Skip the zeros that pad the stream to a whole byte, and give its size. */
INLINE status finish_reading(bit_reader *reader, size_t *nbytes) {
    if (get_bits(reader, (unsigned)(0 - reader->position) % 8))
        return BAD_PADDING;
    *nbytes = reader->position / 8;
    return overrun(reader) ? ENDS_EARLY : OK;
}
