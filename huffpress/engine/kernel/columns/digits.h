/* Find, read and print decimal digits, eight at a time in a word. */
#pragma once

#include "base.h"

#define PRINTED_NDIGITS 24 /* three words, which hold any number of 64 bits */
#define ZEROS ('0' * EACH_BYTE)
#define TEN_TO_THE_8 100000000u

INLINE u64 power_of_ten(size_t exponent) {
    static const u64 powers[] = {1u,
                                 10u,
                                 100u,
                                 1000u,
                                 10000u,
                                 100000u,
                                 1000000u,
                                 10000000u,
                                 100000000u,
                                 1000000000u,
                                 10000000000u,
                                 100000000000u,
                                 1000000000000u,
                                 10000000000000u,
                                 100000000000000u,
                                 1000000000000000u,
                                 10000000000000000u,
                                 100000000000000000u,
                                 1000000000000000000u,
                                 10000000000000000000u};
    assert(exponent < sizeof powers / sizeof *powers);
    return powers[exponent];
}

/* Bit i says whether byte i, of up to 64, is a digit. Up to 64 bytes are read. */
INLINE u64 digit_places(const u8 *bytes, size_t n) {
#ifdef HAVE_SSE2
    u64 places = 0;
    size_t i = 0;
    do { /* the sum moves the digits to the ten lowest signed values */
        __m128i moved =
            _mm_add_epi8(_mm_loadu_si128((const void *)(bytes + i)), _mm_set1_epi8(128 - '0'));
        places |= (u64)_mm_movemask_epi8(_mm_cmplt_epi8(moved, _mm_set1_epi8(-128 + 10))) << i;
        i += 16;
    } while (i < MIN(n, 64));
    return n < 64 ? places & low_bits((unsigned)n) : places;
#else
    return places_of(bytes, n, 0xF8, '0') | places_of(bytes, n, 0xFE, '8');
#endif
}

/* Join neighbouring digits into pairs, then fours, then all. Eight bytes are read. */
INLINE u64 read_up_to_8(const u8 *in, size_t n) {
    u64 word = (load64(in) & 15 * EACH_BYTE) << 4 * (8 - n) << 4 * (8 - n);
    word = word * (10 << 8 | 1) >> 8 & 0x00FF00FF00FF00FFu;
    word = word * (100 << 16 | 1) >> 16 & 0x0000FFFF0000FFFFu;
    return word * ((u64)10000 << 32 | 1) >> 32;
}

/* The value of n digits. Up to eight bytes after them are read. */
INLINE u64 read_digits(const u8 *in, size_t n) {
    if (n <= 8)
        return read_up_to_8(in, n);
    size_t done = (n - 1) % 8 + 1;
    u64 number = read_up_to_8(in, done);
    for (; done < n; done += 8)
        number = number * TEN_TO_THE_8 + read_up_to_8(in + done, 8);
    return number;
}

/* The digits of a number below 10^8 as values from 0 to 9, the first in the lowest byte. Each
 * step divides all lanes at once, by a product and a shift. */
INLINE u64 eight_digits(u32 number) {
    u64 fours = number / 10000 | (u64)(number % 10000) << 32;
    u64 hundreds = fours * 10486 >> 20 & 0x0000007F0000007Fu;
    u64 pairs = hundreds | (fours - 100 * hundreds) << 16;
    u64 tens = pairs * 103 >> 10 & 0x000F000F000F000Fu;
    return tens | (pairs - 10 * tens) << 8;
}

/* Write PRINTED_NDIGITS digits of a number that has at most 8 * nwords. */
INLINE void print_padded(u8 *out, u64 number, unsigned nwords) {
    u64 words[3] = {0, 0, 0};
    for (unsigned k = 0; k + 1 < nwords; k++) {
        words[2 - k] = eight_digits((u32)(number % TEN_TO_THE_8));
        number /= TEN_TO_THE_8;
    }
    words[3 - nwords] = eight_digits((u32)number);
    for (unsigned k = 0; k < 3; k++)
        store64(out + 8 * k, words[k] | ZEROS);
}

/* Zero has no digits. 1233 / 4096 is about the logarithm of 2. */
INLINE unsigned count_digits(u64 number) {
    unsigned about = (highest_bit(number | 1) + 1) * 1233 >> 12;
    return about + (number >= power_of_ten(about));
}
