/* Find the numerators of floats. */
#include "records/decimals.h"

#define MAX_CORRECTION 4

/* Besides powers of ten, those that scale pixels and sound to the range up to 1. */
static const u64 usual_divisors[] = {
    1,        10,        100,        1000,        10000,        100000,        1000000,
    10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000, 255,
    65535,    1 << 15,   1 << 23,
};

INLINE unsigned numerator_nbits(unsigned width) { return width == 4 ? 31 : 46; }
INLINE unsigned mantissa_nbits(unsigned width) { return width == 4 ? 23 : 52; }

INLINE double float_of(u64 word, unsigned width) {
    u32 narrow_word = (u32)word;
    float narrow;
    memcpy(&narrow, &narrow_word, sizeof narrow);
    return width == 4 ? narrow : double_of(word);
}

/* The integer nearest to a product, and the even one of two. A product beyond MAX_TERM, or a NaN,
 * gives some number beyond it too. It does not matter whether the compiler fuses the product with
 * the sum: see NUMERATOR_NBITS in the twin. */
INLINE u64 nearest_integer(double product) {
    u64 nearest = word_of(product + UNIT_DOUBLE) - UNIT_WORD;
    if (ROUNDS_TWICE && magnitude(nearest) < MAX_TERM) {
        double rest = product - (double)(int64_t)nearest;
        nearest += (u64)((rest > 0.5) - (rest < -0.5));
    }
    return nearest;
}

/* An exception gets the numerator 0. The loop has no branch, so the compiler can use vectors. */
INLINE void split_each(const u64 *__restrict words, size_t n, const divisor_row *divisors,
                       unsigned width, u64 *__restrict numerators, u32 *__restrict notes) {
    const u64 limit = (u64)1 << numerator_nbits(width);
    for (size_t i = 0; i < n; i++) {
        double divisor = divisors->copies[i];
        u64 nearest = nearest_integer(float_of(words[i], width) * divisor);
        u64 fits = 0 - (u64)(nearest + limit < 2 * limit);
        u64 quotient = quotient_word(nearest & fits, divisor, width);
        u64 correction = zigzag(sign_extended(words[i] - quotient, width));
        fits &= 0 - (u64)(correction <= 2 * MAX_CORRECTION);
        numerators[i] = nearest & fits;
        notes[i] = (u32)((1 + correction) & fits);
    }
}

INLINE void split_by_width(const u64 *words, size_t n, const divisor_row *divisors, unsigned width,
                           u64 *numerators, u32 *notes) {
    if (width == 4)
        split_each(words, n, divisors, 4, numerators, notes);
    else
        split_each(words, n, divisors, 8, numerators, notes);
}

WITH_AVX2 static void split_with_avx2(const u64 *words, size_t n, const divisor_row *divisors,
                                      unsigned width, u64 *numerators, u32 *notes) {
    split_by_width(words, n, divisors, width, numerators, notes);
}

static void split_batch(const primitives *engine, const u64 *words, size_t n,
                        const divisor_row *divisors, unsigned width, u64 *numerators, u32 *notes) {
    if (engine->has_avx2)
        split_with_avx2(words, n, divisors, width, numerators, notes);
    else
        split_by_width(words, n, divisors, width, numerators, notes);
}

u64 find_divisor(const primitives *engine, const u64 *words, size_t n, unsigned width) {
    assert(n <= INTEGERS_BATCH);
    u64 best = 0, most_saved = 0, numerators[INTEGERS_BATCH];
    u32 notes[INTEGERS_BATCH];
    for (size_t k = 0; k < sizeof usual_divisors / sizeof *usual_divisors; k++) {
        divisor_row divisors;
        fill_divisors(&divisors, usual_divisors[k], n);
        split_batch(engine, words, n, &divisors, width, numerators, notes);
        u64 saved = 0, total_length = 0, allowed_length = 0;
        for (size_t i = 0; i < n; i++) {
            if (!numerators[i])
                continue;
            unsigned length = bit_length(magnitude(numerators[i])) + 2 * bit_length(notes[i] - 1);
            saved += 8 * width - MIN(length, 8 * width);
            total_length += length;
            allowed_length += mantissa_nbits(width);
        }
        if (saved > most_saved && total_length <= allowed_length) {
            best = usual_divisors[k];
            most_saved = saved;
        }
    }
    return best;
}

size_t split_decimals(const primitives *engine, const u64 *words, size_t n, unsigned width,
                      u64 divisor, u64 *numerators, u32 *notes) {
    divisor_row divisors;
    fill_divisors(&divisors, divisor, n);
    for (size_t i = 0; i < n; i += INTEGERS_BATCH)
        split_batch(engine, words + i, MIN(n - i, INTEGERS_BATCH), &divisors, width, numerators + i,
                    notes + i);
    u32 nexceptions = 0;
    for (size_t i = 0; i < n; i++)
        nexceptions += notes[i] == EXCEPTION;
    if (nexceptions && nexceptions < n) {
        size_t first = 0;
        while (notes[first] == EXCEPTION)
            first++;
        u64 latest = numerators[first];
        for (size_t i = 0; i < n; i++)
            numerators[i] = latest = notes[i] == EXCEPTION ? latest : numerators[i];
    }
    return nexceptions;
}

void write_exceptions(const u64 *words, const u32 *notes, size_t n, field_type type, u8 *out) {
    for (size_t i = 0; i < n; i++)
        if (notes[i] == EXCEPTION) {
            store_word(out, words[i], type);
            out += type.width;
        }
}
