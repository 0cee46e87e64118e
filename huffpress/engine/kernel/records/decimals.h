/* Floats that are an integer divided by a divisor. Their width is 4 or 8.
 * The twin is engine/python/records/decimals.py, which explains the notes. */
#pragma once

#include <float.h>

#include "records/words.h"

#define MAX_TERM ((u64)1 << 51) /* of a quotient */
#define EXCEPTION 0             /* a note */

/* The x87 keeps extra bits and drops them later, so it is not asked to divide or to round. */
#define ROUNDS_TWICE (FLT_EVAL_METHOD < 0 || FLT_EVAL_METHOD == 2)

/* The bits of the double nearest to a quotient, by long division. */
INLINE u64 divide_by_integers(u64 numerator, u64 divisor) {
    u64 rest = magnitude(numerator);
    if (!rest)
        return 0;
    unsigned rest_top = highest_bit(rest), divisor_top = highest_bit(divisor);
    u64 exponent = 1023 + rest_top - divisor_top;
    rest <<= 60 - rest_top;
    divisor <<= 60 - divisor_top;
    if (rest < divisor) {
        rest <<= 1;
        exponent--;
    }
    u64 digits = 0; /* 53, and one to round by; no such quotient lies exactly halfway */
    for (unsigned k = 0; k < 54; k++) {
        bool fits = rest >= divisor;
        digits = 2 * digits + fits;
        rest = 2 * (fits ? rest - divisor : rest);
    }
    /* The leading digit adds one to the exponent, and so does a carry. */
    return (numerator & (u64)1 << 63) | (((exponent - 1) << 52) + (digits + 1) / 2);
}

/* The last bits of the doubles near this one count in ones. So a sum converts between integers and
 * doubles, which vectors cannot always do otherwise. */
#define UNIT_DOUBLE 6755399441055744.0 /* 1.5 * 2^52 */
#define UNIT_WORD 0x4338000000000000u

INLINE double double_of(u64 word) {
    double number;
    memcpy(&number, &word, sizeof number);
    return number;
}

INLINE u64 word_of(double number) {
    u64 word;
    memcpy(&word, &number, sizeof word);
    return word;
}

/* A divisor for each value of a batch. No compiler can tell that they are equal, so none multiplies
 * by the reciprocal instead, whatever its flags allow. */
typedef struct {
    double copies[INTEGERS_BATCH];
} divisor_row;

INLINE void fill_divisors(divisor_row *row, u64 divisor, size_t n) {
    volatile double unknown = (double)divisor;
    for (size_t i = 0; i < MIN(n, INTEGERS_BATCH); i++)
        row->copies[i] = unknown;
}

/* The word of numerator / divisor, both within MAX_TERM. */
INLINE u64 quotient_word(u64 numerator, double divisor, unsigned width) {
    double quotient = ROUNDS_TWICE ? double_of(divide_by_integers(numerator, (u64)divisor))
                                   : (double_of(UNIT_WORD + numerator) - UNIT_DOUBLE) / divisor;
    if (width == 8)
        return word_of(quotient);
    float narrow = (float)quotient;
    u32 narrow_word;
    memcpy(&narrow_word, &narrow, sizeof narrow_word);
    return narrow_word;
}

/* The divisor that saves the most on at most INTEGERS_BATCH words, or 0 if none helps. */
u64 find_divisor(const primitives *engine, const u64 *words, size_t n, unsigned width);

/* Give each word a numerator and a note. Return the number of exceptions. */
size_t split_decimals(const primitives *engine, const u64 *words, size_t n, unsigned width,
                      u64 divisor, u64 *numerators, u32 *notes);

/* Write the words that have the note EXCEPTION, as they stand in the block. */
void write_exceptions(const u64 *words, const u32 *notes, size_t n, field_type type, u8 *out);
