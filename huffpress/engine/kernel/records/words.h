/* A field's word is its bytes as an unsigned number. The twin is engine/python/records/words.py.
 *
 * Arrays of values are u64, and are signed where their order matters. */
#pragma once

#include "structured/residuals.h"
#include "transforms/planes.h"

#define MAX_RECORD_NBYTES 256
#define MAX_NRECORDS ((size_t)1 << 18) /* in a section */
#define MAX_TABLE_SIZE ((size_t)1 << 16)

typedef struct {
    unsigned width;
    bool big_endian;
} field_type;

INLINE bool is_word_width(u64 width) { return (width >= 1 && width <= 4) || width == 8; }

/* Run a statement in which WIDTH is a constant, so that its loops are compiled for each width. */
#define WITH_CONSTANT_WIDTH(width, statement)                                                      \
    switch (width) {                                                                               \
    case 1: WITH_WIDTH(1, statement) break;                                                        \
    case 2: WITH_WIDTH(2, statement) break;                                                        \
    case 3: WITH_WIDTH(3, statement) break;                                                        \
    case 4: WITH_WIDTH(4, statement) break;                                                        \
    default: WITH_WIDTH(8, statement)                                                              \
    }
#define WITH_WIDTH(width, statement)                                                               \
    {                                                                                              \
        enum { WIDTH = width };                                                                    \
        statement;                                                                                 \
    }

/* Shift a signed number right. C leaves the sign to the compiler, and all of them keep it. */
INLINE u64 shift_signed(u64 number, unsigned nbits) { return (u64)((int64_t)number >> nbits); }

INLINE u64 sign_extended(u64 word, unsigned width) {
    u64 sign = (u64)1 << (8 * width - 1);
    return ((word & (2 * sign - 1)) ^ sign) - sign;
}

INLINE unsigned bit_length(u64 number) { return highest_bit(number | 1) + (number != 0); }

/* Map sign and magnitude to two's complement, so that floats keep their order, or back. */
INLINE u64 in_float_order(u64 word, unsigned width) {
    u64 number = sign_extended(word, width);
    return number ^ ((0 - (number >> 63)) & low_bits(8 * width - 1));
}

/* The widths of 2 and 4 have their own forms, which compilers turn into vector shuffles. */
INLINE u64 reversed(u64 word, unsigned width) {
    u32 low = (u32)word;
    if (width == 2)
        return (u16)((u16)low << 8 | (u16)low >> 8);
    if (width == 4)
        return low << 24 | (low & 0xFF00) << 8 | (low >> 8 & 0xFF00) | low >> 24;
    return swap_bytes(word) >> (64 - 8 * width);
}

INLINE bool is_foreign_order(field_type type) {
    bool machine_is_big_endian = little_endian(1) != 1;
    return type.width > 1 && type.big_endian != machine_is_big_endian;
}

/* These two touch exactly the field's bytes. */
INLINE u64 load_word(const u8 *in, field_type type) {
    u16 two;
    u32 four;
    u64 word = in[0];
    switch (type.width) {
    case 2:
        memcpy(&two, in, sizeof two);
        word = two;
        break;
    case 3:
        word |= (u64)in[1] << 8 | (u64)in[2] << 16;
        return type.big_endian ? reversed(word, 3) : word;
    case 4:
        memcpy(&four, in, sizeof four);
        word = four;
        break;
    case 8: memcpy(&word, in, sizeof word);
    }
    return is_foreign_order(type) ? reversed(word, type.width) : word;
}

INLINE void store_word(u8 *out, u64 word, field_type type) {
    u64 native = is_foreign_order(type) ? reversed(word, type.width) : word;
    u16 two = (u16)native;
    u32 four = (u32)native;
    switch (type.width) {
    case 2: memcpy(out, &two, sizeof two); break;
    case 4: memcpy(out, &four, sizeof four); break;
    case 8: memcpy(out, &native, sizeof native); break;
    default:
        for (unsigned k = 0; k < type.width; k++)
            out[type.big_endian ? type.width - 1 - k : k] = (u8)(word >> 8 * k);
    }
}

/* The words of a field in n records that lie `pitch` bytes apart. */
void load_words(const primitives *engine, const u8 *in, size_t pitch, size_t n, field_type type,
                u64 *words);

typedef enum { AS_UNSIGNED, AS_SIGNED, AS_FLOAT, AS_DIFFERENCE_OF_FIELDS } reading;

/* The same as values. A difference is to the word `back` bytes earlier. */
void read_field(const primitives *engine, const u8 *in, size_t pitch, size_t n, field_type type,
                reading how, size_t back, u64 *values);

/* Set table to the distinct values in ascending order, and indexes to each value's place in it.
 * *size is 0 if there are more than `most`, which is at most MAX_TABLE_SIZE. */
status tabulate(const u64 *values, size_t n, size_t most, u64 *table, size_t *size, u64 *indexes);

/* A multiplicative hash, of nbits bits. */
INLINE size_t word_slot(u64 word, unsigned nbits) {
    return (size_t)((word ^ word >> 32) * 0x9E3779B97F4A7C15u >> (64 - nbits));
}
