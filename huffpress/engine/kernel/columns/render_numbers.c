/* Print a batch of a column of numbers. The twin is engine/python/columns/printing.py.
 *
 * First vectors print every number with the same count of digits, padded with zeros. Then each
 * cell is put together from those digits and its shape, by a loop over the rows that share it. */
#include "columns/digits.h"
#include "columns/reader.h"
#include "simd/avx2.h"

#define MAX_NWORDS 3 /* of eight digits; so many hold any number */

/* Neighbouring rows that have the same shape, and where their cells go. */
typedef struct {
    const u8 *shape;
    size_t shape_nbytes, nrows;
    const u64 *numbers;
    const u8 *digits; /* `width` for each row */
    span *out;
    size_t stride;
    u8 *arena;
    size_t filled;
} run;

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

INLINE void finish_cell(run *rows, size_t nbytes, size_t width) {
    *rows->out = span_of(rows->filled, nbytes);
    rows->out += rows->stride;
    rows->filled += nbytes;
    rows->digits += width;
}

INLINE void copy_digits(u8 *out, const u8 *digits, size_t width) {
    if (width == 8)
        store64(out, load64(digits));
    else
        copy32(out, digits);
}

/* Each of the three functions below returns how far the arena is filled. A bare shape has no
 * prefix, and a suffix of at most eight bytes. */
INLINE size_t print_decimals(run rows, size_t ndecimals, size_t width, bool is_bare) {
    size_t prefix_nbytes = rows.shape[1], point = width - ndecimals;
    size_t suffix_nbytes = rows.shape_nbytes - DECIMAL_HEAD_NBYTES - prefix_nbytes;
    const u8 *prefix = rows.shape + DECIMAL_HEAD_NBYTES, *suffix = prefix + prefix_nbytes;
    u32 latest_start = 1u << (point - rows.shape[2]), earliest_end = 1u << (point + rows.shape[4]);
    u64 short_suffix = load64(suffix);
    u8 mark = rows.shape[3];
    for (const u64 *number = rows.numbers; number < rows.numbers + rows.nrows; number++) {
        u32 significant = nonzero_places(rows.digits, width);
        size_t start = lowest_bit(significant | latest_start);
        u8 *cell = rows.arena + rows.filled, *next = cell;
        if (!is_bare) {
            copy_wildly(next, prefix, prefix_nbytes);
            next += prefix_nbytes;
        }
        *next = '-';
        next += *number >> 63;
        copy_digits(next, rows.digits + start, width);
        next += point - start;
        if (ndecimals) {
            size_t nfraction = highest_bit(significant << 1 | earliest_end) - point;
            *next = mark;
            copy_digits(next + 1, rows.digits + point, width);
            next += nfraction + (nfraction > 0);
        }
        if (is_bare)
            store64(next, short_suffix);
        else
            copy_wildly(next, suffix, suffix_nbytes);
        finish_cell(&rows, (size_t)(next - cell) + suffix_nbytes, width);
    }
    return rows.filled;
}

#ifdef HAVE_X86
/* For up to 16 digits within 32 bytes of the pattern, from `first` on. A running count of the
 * pattern's zeros says which digit belongs in each place, and one shuffle moves them all. */
TARGET static inline size_t print_patterns_with_avx2(run rows, size_t first, size_t width) {
    const u8 *pattern = rows.shape + 1;
    size_t nbytes = rows.shape_nbytes - 1;
    vector window = load(pattern + first), is_digit = _mm256_cmpeq_epi8(window, repeat('0'));
    vector counts = _mm256_and_si256(is_digit, repeat(1));
    counts = _mm256_add_epi8(counts, _mm256_slli_si256(counts, 1));
    counts = _mm256_add_epi8(counts, _mm256_slli_si256(counts, 2));
    counts = _mm256_add_epi8(counts, _mm256_slli_si256(counts, 4));
    counts = _mm256_add_epi8(counts, _mm256_slli_si256(counts, 8));
    vector low_half = _mm256_permute2x128_si256(counts, counts, 8);
    counts = _mm256_add_epi8(counts, _mm256_shuffle_epi8(low_half, repeat(15)));
    vector sources = _mm256_add_epi8(_mm256_and_si256(counts, is_digit), repeat(-1));
    for (size_t i = 0; i < rows.nrows; i++) {
        u8 *cell = rows.arena + rows.filled;
        if (first || nbytes > 32)
            copy_wildly(cell, pattern, nbytes);
        vector digits = _mm256_shuffle_epi8(load_twice(rows.digits), sources);
        store(cell + first, _mm256_or_si256(window, digits));
        finish_cell(&rows, nbytes, width);
    }
    return rows.filled;
}
#endif

INLINE size_t print_patterns(run rows, size_t width, bool has_avx2) {
    const u8 *pattern = rows.shape + 1;
    size_t nbytes = rows.shape_nbytes - 1;
    u64 places = places_of(pattern, nbytes, 255, '0');
    rows.digits += width - popcount(places);
#ifdef HAVE_X86
    if (has_avx2 && places && popcount(places) <= 16 && !(places >> lowest_bit(places) >> 32))
        return print_patterns_with_avx2(rows, lowest_bit(places), width);
#endif
    for (size_t i = 0; i < rows.nrows; i++) {
        u8 *cell = rows.arena + rows.filled;
        const u8 *digit = rows.digits;
        copy_wildly(cell, pattern, nbytes);
        for (u64 rest = places; rest; rest &= rest - 1)
            cell[lowest_bit(rest)] = *digit++;
        finish_cell(&rows, nbytes, width);
    }
    return rows.filled;
}

/* Each call is compiled for its case. */
INLINE size_t print_run(run rows, size_t ndecimals, size_t width, bool has_avx2) {
    if (rows.shape[0] == LITERAL_SHAPE) {
        span literal = span_of((size_t)(rows.shape + 1 - rows.arena), rows.shape_nbytes - 1);
        for (size_t i = 0; i < rows.nrows; i++)
            rows.out[i * rows.stride] = literal;
        return rows.filled;
    }
    if (rows.shape[0] == PATTERN_SHAPE)
        return print_patterns(rows, width, has_avx2);
    if (rows.shape[1] || rows.shape_nbytes > DECIMAL_HEAD_NBYTES + 8)
        return print_decimals(rows, ndecimals, width, false);
    return ndecimals ? print_decimals(rows, ndecimals, width, true)
                     : print_decimals(rows, 0, width, true);
}

/* `rows` is the whole batch, which may have several shapes. */
INLINE size_t print_batch(run rows, const column *source, size_t nwords, bool has_avx2) {
    u32 words[MAX_NWORDS * INTEGERS_BATCH];
    u8 digits[8 * MAX_NWORDS * INTEGERS_BATCH + 64];
    size_t n = rows.nrows;
    for (size_t i = 0; i < n; i++)
        cut_into_words(magnitude(rows.numbers[i]), nwords, words + nwords * i);
    print_words(words, nwords * n, digits);
    for (size_t row = 0; row < n; row += rows.nrows) {
        u32 index = source->indexes[row];
        rows.nrows = source->nentries == 1 ? n : 1;
        while (row + rows.nrows < n && source->indexes[row + rows.nrows] == index)
            rows.nrows++;
        rows.shape = rows.arena + offset_of(source->entries[index]);
        rows.shape_nbytes = size_of(source->entries[index]);
        rows.digits = digits + 8 * nwords * row;
        rows.filled = print_run(rows, source->ndecimals, 8 * nwords, has_avx2);
        rows.numbers += rows.nrows;
        rows.out += rows.nrows * rows.stride;
    }
    return rows.filled;
}

INLINE status render(decoder *block, column *source, size_t n, span *out, size_t stride,
                     bool has_avx2) {
    u64 own_numbers[INTEGERS_BATCH], *numbers = source->numbers ? source->numbers : own_numbers;
    TRY(read_numbers(block->arena, source, n, numbers));
    u64 all = 0;
    for (size_t i = 0; i < n; i++)
        all |= magnitude(numbers[i]);
    size_t ndigits = MAX(count_digits(all), source->least_ndigits);
    run batch = {NULL, 0, n, numbers, NULL, out, stride, block->arena, block->arena_nbytes};
    if (ndigits <= 8) /* each call is compiled for its number of words */
        block->arena_nbytes = print_batch(batch, source, 1, has_avx2);
    else if (ndigits <= 16)
        block->arena_nbytes = print_batch(batch, source, 2, has_avx2);
    else
        block->arena_nbytes = print_batch(batch, source, 3, has_avx2);
    return block->arena_nbytes <= block->arena_limit ? OK : BAD_SIZE;
}

WITH_AVX2 static status render_with_avx2(decoder *block, column *source, size_t n, span *out,
                                         size_t stride) {
    return render(block, source, n, out, stride, true);
}

status render_numbers(decoder *block, column *source, size_t n, span *out, size_t stride) {
    return block->engine->has_avx2 ? render_with_avx2(block, source, n, out, stride)
                                   : render(block, source, n, out, stride, false);
}
