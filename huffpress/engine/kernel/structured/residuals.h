/* The steps of coding integers that estimates use too: the common divisor, and bins. */
#pragma once

#include "structured/integers.h"

INLINE u64 value_at(integers values, size_t i) {
    return values.width == 4 ? ((const u32 *)values.items)[i] : ((const u64 *)values.items)[i];
}

/* Compilers make vectors of these more readily than of MIN and MAX, which compare as int. */
INLINE u8 lesser_byte(u8 a, u8 b) { return a < b ? a : b; }
INLINE u8 greater_byte(u8 a, u8 b) { return a > b ? a : b; }

INLINE u64 greatest_common_divisor(u64 a, u64 b) {
    while (b) {
        u64 rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Divides multiples of a number without a division: a shift, and a product with the inverse of
 * the number's odd part modulo 2^64. */
typedef struct {
    unsigned shift;
    u64 inverse;
    u64 largest; /* of the quotients */
} divider;

INLINE divider divider_of(u64 divisor) {
    unsigned shift = lowest_bit(divisor);
    u64 odd = divisor >> shift, inverse = odd;
    for (unsigned round = 0; round < 5; round++) /* Newton's method doubles the correct bits */
        inverse *= 2 - odd * inverse;
    return (divider){shift, inverse, UINT64_MAX / divisor};
}

INLINE bool divides(divider by, u64 number) {
    return !(number & low_bits(by.shift)) && (number >> by.shift) * by.inverse <= by.largest;
}

/* Divide a multiple, which is negative if it is signed and has its top bit set. */
INLINE u64 divided(divider by, u64 multiple, bool is_signed) {
    u64 sign = is_signed ? 0 - (multiple >> 63) : 0;
    return (((multiple ^ sign) >> by.shift) ^ sign) * by.inverse;
}

/* The greatest common divisor of the distances from the base, which are signed if predicted. */
INLINE u64 step_of(integers values, u64 base, bool is_signed) {
    u64 step = 0;
    divider by = {0, 0, 0};
    for (size_t i = 0; i < values.n && step != 1; i++) {
        u64 distance = value_at(values, i) - base;
        distance = is_signed ? magnitude(distance) : distance;
        if (step ? !divides(by, distance) : distance != 0) {
            step = greatest_common_divisor(step, distance);
            by = divider_of(step);
        }
    }
    return step;
}

/* Every bit that is set in any of the residuals. */
INLINE u64 union_of(const u64 *residuals, size_t n) {
    u64 all = 0;
    for (size_t i = 0; i < n; i++)
        all |= residuals[i];
    return all;
}

/* The most top bits with which the bins of residuals up to this one still fit in a byte. */
INLINE unsigned top_nbits_for(u64 largest) {
    unsigned length = highest_bit(largest | 1) + 1, top_nbits = MAX_TOP_NBITS;
    while (length + 1 > (NSYMBOLS >> top_nbits) + top_nbits)
        top_nbits--;
    return top_nbits;
}

INLINE unsigned extra_nbits_of(u64 residual, unsigned top_nbits) {
    return highest_bit(residual >> top_nbits | 1);
}

INLINE u8 bin_of(u64 residual, unsigned top_nbits, unsigned extra_nbits) {
    return (u8)((extra_nbits << top_nbits) + (residual >> extra_nbits));
}
