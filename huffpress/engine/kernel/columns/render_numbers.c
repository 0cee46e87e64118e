/* Print a batch of a column of numbers. The twin is engine/python/columns/printing.py.
 *
 * First vectors print every number with the same count of digits, padded with zeros. Then each
 * cell is put together from those digits and its shape, by a loop over the rows that share it. */
#include "columns/digits.h"
#include "columns/reader.h"
#include "simd/avx2.h"

#define MAX_NWORDS 3 /* of eight digits; so many hold any number */

typedef struct {
    size_t n, row; /* the batch's rows, and the next one to print */
    const u32 *indexes;
    const u64 *numbers;
    const u8 *digits;
    span *out;
    size_t stride;
    u8 *arena;
    size_t filled, limit;
} printer;

/* Give each row its number, or 0 if its shape is a literal. */
INLINE status read_numbers(const u8 *arena, column *source, size_t n, u64 *numbers) {
    u64 values[INTEGERS_BATCH + 1];
    u8 present[INTEGERS_BATCH];
    size_t nvalues = n;
    for (size_t i = 0; source->has_literals && i < n; i++) {
        present[i] = arena[offset_of(source->entries[source->indexes[i]])] != LITERAL_SHAPE;
        nvalues -= !present[i];
    }
    const u64 *reference = source->reference ? source->reference->numbers : NULL;
    if (nvalues == n) {
        TRY(read_integers(&source->values, n, numbers));
        for (size_t i = 0; reference && i < n; i++)
            numbers[i] += reference[i];
        return OK;
    }
    TRY(read_integers(&source->values, nvalues, values));
    values[nvalues] = 0;
    for (size_t i = 0, k = 0; i < n; k += present[i++])
        numbers[i] = (values[k] + (reference ? reference[i] : 0)) & (0 - (u64)present[i]);
    return OK;
}

/* Note the cell that has been written. Return whether the next row has the same shape. */
INLINE bool finish_cell(printer *state, size_t nbytes, u32 index) {
    *state->out = span_of(state->filled, nbytes);
    state->out += state->stride;
    state->filled += nbytes;
    return ++state->row < state->n && state->indexes[state->row] == index &&
           !RARELY(state->filled > state->limit);
}

INLINE void copy_digits(u8 *out, const u8 *digits, size_t width) {
    if (width == 8)
        store64(out, load64(digits));
    else
        copy32(out, digits);
}

INLINE void print_decimals(printer *state, const u8 *shape, size_t shape_nbytes, u32 index,
                           size_t ndecimals, size_t width) {
    size_t prefix_nbytes = shape[1], point = width - ndecimals;
    size_t suffix_nbytes = shape_nbytes - DECIMAL_HEAD_NBYTES - prefix_nbytes;
    const u8 *prefix = shape + DECIMAL_HEAD_NBYTES, *suffix = prefix + prefix_nbytes;
    u32 latest_start = 1u << (point - shape[2]), earliest_end = 1u << (point + shape[4]);
    u8 mark = shape[3], *cell, *next;
    do {
        const u8 *digits = state->digits + width * state->row;
        u32 significant = nonzero_places(digits, width);
        size_t start = lowest_bit(significant | latest_start);
        next = cell = state->arena + state->filled;
        if (prefix_nbytes) {
            copy_wildly(next, prefix, prefix_nbytes);
            next += prefix_nbytes;
        }
        *next = '-';
        next += state->numbers[state->row] >> 63;
        copy_digits(next, digits + start, width);
        next += point - start;
        if (ndecimals) {
            size_t nfraction = highest_bit(significant << 1 | earliest_end) - point;
            *next = mark;
            copy_digits(next + 1, digits + point, width);
            next += nfraction + (nfraction > 0);
        }
        if (!RARELY(suffix_nbytes > 8))
            store64(next, load64(suffix));
        else
            copy_wildly(next, suffix, suffix_nbytes);
    } while (finish_cell(state, (size_t)(next - cell) + suffix_nbytes, index));
}

#ifdef HAVE_X86
/* For up to 16 digits within 32 bytes of the pattern, from `first` on. A running count of the
 * pattern's zeros says which digit belongs in each place, and one shuffle moves them all. */
TARGET static inline void print_patterns_with_avx2(printer *state, const u8 *pattern, size_t nbytes,
                                                   u32 index, size_t first, size_t nskipped,
                                                   size_t width) {
    vector window = load(pattern + first), is_digit = _mm256_cmpeq_epi8(window, repeat('0'));
    vector counts = _mm256_and_si256(is_digit, repeat(1));
    counts = _mm256_add_epi8(counts, _mm256_slli_si256(counts, 1));
    counts = _mm256_add_epi8(counts, _mm256_slli_si256(counts, 2));
    counts = _mm256_add_epi8(counts, _mm256_slli_si256(counts, 4));
    counts = _mm256_add_epi8(counts, _mm256_slli_si256(counts, 8));
    vector low_half = _mm256_permute2x128_si256(counts, counts, 8);
    counts = _mm256_add_epi8(counts, _mm256_shuffle_epi8(low_half, repeat(15)));
    vector sources = _mm256_add_epi8(_mm256_and_si256(counts, is_digit), repeat(-1));
    do {
        u8 *cell = state->arena + state->filled;
        vector digits = load_twice(state->digits + width * state->row + nskipped);
        if (first || nbytes > 32)
            copy_wildly(cell, pattern, nbytes);
        store(cell + first, _mm256_or_si256(window, _mm256_shuffle_epi8(digits, sources)));
    } while (finish_cell(state, nbytes, index));
}
#endif

INLINE void print_patterns(printer *state, const u8 *pattern, size_t nbytes, u32 index, size_t width,
                           bool has_avx2) {
    u64 places = places_of(pattern, nbytes, 255, '0');
    size_t nskipped = width - popcount(places);
#ifdef HAVE_X86
    if (has_avx2 && places && popcount(places) <= 16 && !(places >> lowest_bit(places) >> 32)) {
        print_patterns_with_avx2(state, pattern, nbytes, index, lowest_bit(places), nskipped, width);
        return;
    }
#endif
    do {
        u8 *cell = state->arena + state->filled;
        const u8 *digit = state->digits + width * state->row + nskipped;
        copy_wildly(cell, pattern, nbytes);
        for (u64 rest = places; rest; rest &= rest - 1)
            cell[lowest_bit(rest)] = *digit++;
    } while (finish_cell(state, nbytes, index));
}

INLINE status print_cells(printer *state, const column *source, size_t nwords, bool has_avx2) {
    u32 words[MAX_NWORDS * INTEGERS_BATCH];
    u8 digits[8 * MAX_NWORDS * INTEGERS_BATCH + 64];
    for (size_t i = 0; i < state->n; i++)
        cut_into_words(magnitude(state->numbers[i]), nwords, words + nwords * i);
    print_words(words, nwords * state->n, digits);
    state->digits = digits;
    while (state->row < state->n) {
        u32 index = state->indexes[state->row];
        size_t offset = offset_of(source->entries[index]), nbytes = size_of(source->entries[index]);
        const u8 *shape = state->arena + offset;
        if (*shape == DECIMAL_SHAPE) {
            print_decimals(state, shape, nbytes, index, source->ndecimals, 8 * nwords);
        } else if (*shape == PATTERN_SHAPE) {
            print_patterns(state, shape + 1, nbytes - 1, index, 8 * nwords, has_avx2);
        } else {
            *state->out = span_of(offset + 1, nbytes - 1);
            state->out += state->stride;
            state->row++;
        }
        if (state->filled > state->limit)
            return BAD_SIZE;
    }
    return OK;
}

INLINE status render(decoder *block, column *source, size_t n, span *out, size_t stride,
                     bool has_avx2) {
    u64 own_numbers[INTEGERS_BATCH], *numbers = source->numbers ? source->numbers : own_numbers;
    TRY(read_numbers(block->arena, source, n, numbers));
    u64 all = 0;
    for (size_t i = 0; i < n; i++)
        all |= magnitude(numbers[i]);
    size_t ndigits = MAX(count_digits(all), source->least_ndigits);
    printer state = {n,      0,           source->indexes,     numbers,           NULL, out,
                     stride, block->arena, block->arena_nbytes, block->arena_limit};
    if (ndigits <= 8) /* each call is compiled for its number of words */
        TRY(print_cells(&state, source, 1, has_avx2));
    else if (ndigits <= 16)
        TRY(print_cells(&state, source, 2, has_avx2));
    else
        TRY(print_cells(&state, source, 3, has_avx2));
    block->arena_nbytes = state.filled;
    return OK;
}

WITH_AVX2 static status render_with_avx2(decoder *block, column *source, size_t n, span *out,
                                         size_t stride) {
    return render(block, source, n, out, stride, true);
}

status render_numbers(decoder *block, column *source, size_t n, span *out, size_t stride) {
    return block->engine->has_avx2 ? render_with_avx2(block, source, n, out, stride)
                                   : render(block, source, n, out, stride, false);
}
