/* Find, read and print decimal digits, eight at a time. */
#pragma once

#include "base.h"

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

/* Cut a number that has at most 8 * nwords digits into words of eight, the highest first. */
INLINE void cut_into_words(u64 number, size_t nwords, u32 *words) {
    for (size_t k = nwords - 1; k > 0; k--) {
        words[k] = (u32)(number % TEN_TO_THE_8);
        number /= TEN_TO_THE_8;
    }
    words[0] = (u32)number;
}

#define PRINT_MAX_NWORDS 768

/* Print each of n numbers below 10^8 in eight digits. Both loops are made for the vectoriser. */
INLINE void print_words(const u32 *words, size_t n, u8 *__restrict out) {
    assert(n <= PRINT_MAX_NWORDS);
    u16 fours[2 * PRINT_MAX_NWORDS];
    for (size_t i = 0; i < n; i++) {
        u32 high = words[i] / 10000;
        fours[2 * i] = (u16)high;
        fours[2 * i + 1] = (u16)(words[i] - high * 10000);
    }
    for (size_t i = 0; i < 2 * n; i++) {
        u16 four = fours[i], three = four / 10, two = four / 100, one = two / 10;
        out[4 * i] = (u8)('0' + one);
        out[4 * i + 1] = (u8)('0' + two - 10 * one);
        out[4 * i + 2] = (u8)('0' + three - 10 * two);
        out[4 * i + 3] = (u8)('0' + four - 10 * three);
    }
}

/* The same for one number, in a word. Each step divides all lanes at once, by a product and a
 * shift. */
INLINE u64 eight_digits(u32 number) {
    u64 fours = number / 10000 | (u64)(number % 10000) << 32;
    u64 hundreds = fours * 10486 >> 20 & 0x0000007F0000007Fu;
    u64 pairs = hundreds | (fours - 100 * hundreds) << 16;
    u64 tens = pairs * 103 >> 10 & 0x000F000F000F000Fu;
    return tens | (pairs - 10 * tens) << 8 | ZEROS;
}

/* Bit i says whether digit i is not 0, among 8, 16 or 24. Up to 32 bytes are read. */
INLINE u32 nonzero_places(const u8 *digits, size_t n) {
    u32 places = 0;
#ifdef HAVE_SSE2
    for (size_t i = 0; i < n; i += 16) {
        __m128i bytes = _mm_loadu_si128((const void *)(digits + i));
        places |= (u32)_mm_movemask_epi8(_mm_cmpgt_epi8(bytes, _mm_set1_epi8('0'))) << i;
    }
#else
    for (size_t i = 0; i < n; i += 8) {
        u64 tops = (load64(digits + i) + (127 - '0') * EACH_BYTE) & 128 * EACH_BYTE;
        places |= (u32)(tops * 0x0002040810204081u >> 56) << i; /* gathers the top bits */
    }
#endif
    return places & (u32)low_bits((unsigned)n);
}

/* Zero has no digits. 1233 / 4096 is about the logarithm of 2. */
INLINE unsigned count_digits(u64 number) {
    unsigned about = (highest_bit(number | 1) + 1) * 1233 >> 12;
    return about + (number >= power_of_ten(about));
}
