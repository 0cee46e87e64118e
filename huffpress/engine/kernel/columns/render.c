/* Make a batch of a column's cells. The twin is engine/python/columns/decode.py.
 *
 * A cell of unbounded size is checked against the arena's limit before it is written. A number's
 * cell fits in the arena's margin, and is checked afterwards. */
#include "columns/digits.h"
#include "columns/reader.h"

INLINE status render_text(decoder *state, column *source, size_t n, span *out, size_t stride) {
    u8 *arena = state->arena, terminator = source->terminator;
    const u8 *text = source->text, *end = source->text_end, *chunk = text;
    const u8 *prefix = source->prefix, *suffix = source->suffix;
    size_t prefix_nbytes = source->prefix_nbytes, suffix_nbytes = source->suffix_nbytes;
    size_t filled = state->arena_nbytes, limit = state->arena_limit;
    u64 ends = places_of(chunk, (size_t)(end - chunk), 255, terminator);
    for (size_t i = 0; i < n; i++) {
        while (!ends) {
            if (end - chunk <= 64)
                return ENDS_EARLY;
            chunk += 64;
            ends = places_of(chunk, (size_t)(end - chunk), 255, terminator);
        }
        size_t nbytes = (size_t)(chunk + lowest_bit(ends) - text);
        size_t cell_nbytes = prefix_nbytes + nbytes + suffix_nbytes;
        ends &= ends - 1;
        if (cell_nbytes > limit - filled)
            return BAD_SIZE;
        if (prefix_nbytes)
            copy_wildly(arena + filled, prefix, prefix_nbytes);
        copy_wildly(arena + filled + prefix_nbytes, text, nbytes);
        copy_wildly(arena + filled + prefix_nbytes + nbytes, suffix, suffix_nbytes);
        out[i * stride] = span_of(filled, cell_nbytes);
        filled += cell_nbytes;
        text += nbytes + 1;
    }
    source->text = text;
    state->arena_nbytes = filled;
    return OK;
}

/* Turn codes into indexes. One that is out of range spoils only indexes, which are checked later.
 */
INLINE void follow_codes(column *source, size_t n, unsigned style) {
    u32 *indexes = source->indexes, *known = source->known, fresh = source->fresh;
    const u32 *keys = style == BY_FIRST_COLUMN ? source->key->indexes : NULL;
    u32 before = style == BY_ROW_BEFORE ? known[0] : 0;
    for (size_t i = 0; i < n; i++) {
        u32 code = indexes[i], next; /* the index plus one */
        if (style == BY_NOVELTY) {
            next = code | ((fresh + 1) & (0 - (u32)(code == 0)));
        } else {
            u32 *last = style == BY_ROW_BEFORE ? &before : &known[keys[i]];
            u32 is_predicted = 0 - (u32)(code == 0);
            next = (*last & is_predicted) | ((code - 1) & ~is_predicted);
            next |= (fresh + 1) & (0 - (u32)(next == 0));
            *last = next;
        }
        indexes[i] = next - 1;
        fresh = MAX(fresh, next);
    }
    if (style == BY_ROW_BEFORE)
        known[0] = before;
    source->fresh = fresh;
}

INLINE status read_indexes(column *source, size_t n) {
    u64 codes[INTEGERS_BATCH], all = 0;
    u32 *indexes = source->indexes, highest = 0;
    TRY(read_integers(&source->codes, n, codes));
    for (size_t i = 0; i < n; i++) {
        all |= codes[i];
        indexes[i] = (u32)codes[i];
    }
    if (all >= 2 * MAX_NENTRIES)
        return BAD_INDEX;
    if (source->style == BY_NOVELTY) /* each call is compiled for its style */
        follow_codes(source, n, BY_NOVELTY);
    else if (source->style == BY_ROW_BEFORE)
        follow_codes(source, n, BY_ROW_BEFORE);
    else if (source->style == BY_FIRST_COLUMN)
        follow_codes(source, n, BY_FIRST_COLUMN);
    for (size_t i = 0; i < n; i++)
        highest = MAX(highest, indexes[i]);
    return highest < source->nentries ? OK : BAD_INDEX;
}

INLINE void look_up_entries(column *source, size_t n, span *out, size_t stride) {
    const span *entries = source->entries;
    const u32 *indexes = source->indexes;
    for (size_t i = 0; i < n; i++)
        out[i * stride] = entries[indexes[i]];
    if (source->numbers)
        for (size_t i = 0; i < n; i++)
            source->numbers[i] = source->entry_numbers[indexes[i]];
}

/* Give each row its number, or 0 if its shape is a literal. */
INLINE status read_numbers(const u8 *arena, column *source, size_t n, u64 *numbers) {
    u64 values[INTEGERS_BATCH + 1];
    u8 present[INTEGERS_BATCH];
    size_t nvalues = 0;
    for (size_t i = 0; i < n; i++) {
        present[i] = arena[offset_of(source->entries[source->indexes[i]])] != LITERAL_SHAPE;
        nvalues += present[i];
    }
    const u64 *reference = source->reference ? source->reference->numbers : NULL;
    if (nvalues == n && !reference)
        return read_integers(&source->values, n, numbers);
    TRY(read_integers(&source->values, nvalues, values));
    values[nvalues] = 0;
    for (size_t i = 0, k = 0; i < n; k += present[i++])
        numbers[i] = (values[k] + (reference ? reference[i] : 0)) & (0 - (u64)present[i]);
    return OK;
}

/* The zeros at the end of a printed number. */
INLINE size_t count_trailing_zeros(const u8 *digits) {
    size_t count = 0;
    for (const u8 *word = digits + PRINTED_NDIGITS - 8;; word -= 8, count += 8) {
        u64 values = load64(word) ^ ZEROS;
        if (!RARELY(values == 0))
            return count + (63 - highest_bit(values)) / 8;
        if (word == digits)
            return PRINTED_NDIGITS;
    }
}

INLINE u8 *print_decimal(u8 *out, const u8 *shape, size_t shape_nbytes, u64 number,
                         const u8 *digits, size_t ndecimals) {
    size_t prefix_nbytes = shape[1], least_whole = shape[2], least_fraction = shape[4];
    size_t suffix_nbytes = shape_nbytes - DECIMAL_HEAD_NBYTES - prefix_nbytes;
    size_t ndigits = count_digits(magnitude(number));
    size_t nwhole = MAX(ndigits, least_whole + ndecimals) - ndecimals;
    const u8 *affixes = shape + DECIMAL_HEAD_NBYTES,
             *fraction = digits + PRINTED_NDIGITS - ndecimals;
    u8 mark = shape[3];
    if (prefix_nbytes)
        copy_wildly(out, affixes, prefix_nbytes);
    out += prefix_nbytes;
    *out = '-';
    out += number >> 63;
    copy_wildly(out, fraction - nwhole, 1);
    out += nwhole;
    if (ndecimals) {
        size_t nfraction = ndecimals;
        if (least_fraction < ndecimals) {
            size_t nzeros = count_trailing_zeros(digits);
            nfraction -= MIN(nzeros, ndecimals - least_fraction);
        }
        *out = mark;
        copy_wildly(out + 1, fraction, 1);
        out += nfraction + (nfraction > 0);
    }
    copy_wildly(out, affixes + prefix_nbytes, suffix_nbytes);
    return out + suffix_nbytes;
}

INLINE u8 *print_pattern(u8 *out, const u8 *pattern, size_t nbytes, const u8 *digits) {
    u64 places = places_of(pattern, nbytes, 255, '0');
    copy_wildly(out, pattern, nbytes);
    for (digits += PRINTED_NDIGITS - popcount(places); places; places &= places - 1)
        out[lowest_bit(places)] = *digits++;
    return out + nbytes;
}

/* All digits are printed first, so that no copy waits for the stores just before it. */
INLINE status render_numbers(decoder *state, column *source, size_t n, span *out, size_t stride) {
    u64 own_numbers[INTEGERS_BATCH], *numbers = source->numbers ? source->numbers : own_numbers;
    u8 digits[INTEGERS_BATCH + 2][PRINTED_NDIGITS], *arena = state->arena;
    TRY(read_numbers(arena, source, n, numbers));
    u64 largest = 0;
    for (size_t i = 0; i < n; i++)
        largest = MAX(largest, magnitude(numbers[i]));
    if (largest < power_of_ten(8)) /* each loop is compiled for its number of words */
        for (size_t i = 0; i < n; i++)
            print_padded(digits[i], magnitude(numbers[i]), 1);
    else if (largest < power_of_ten(16))
        for (size_t i = 0; i < n; i++)
            print_padded(digits[i], magnitude(numbers[i]), 2);
    else
        for (size_t i = 0; i < n; i++)
            print_padded(digits[i], magnitude(numbers[i]), 3);

    const span *entries = source->entries;
    const u32 *indexes = source->indexes;
    size_t ndecimals = source->ndecimals;
    u8 *next = arena + state->arena_nbytes, *limit = arena + state->arena_limit;
    for (size_t i = 0; i < n; i++, out += stride) {
        span entry = entries[indexes[i]];
        const u8 *shape = arena + offset_of(entry);
        u8 *start = next;
        if (!RARELY(*shape != DECIMAL_SHAPE)) {
            next = print_decimal(next, shape, size_of(entry), numbers[i], digits[i], ndecimals);
        } else if (*shape == PATTERN_SHAPE) {
            next = print_pattern(next, shape + 1, size_of(entry) - 1, digits[i]);
        } else {
            *out = span_of(offset_of(entry) + 1, size_of(entry) - 1);
            continue;
        }
        if (RARELY(next > limit))
            return BAD_SIZE;
        *out = span_of((size_t)(start - arena), (size_t)(next - start));
    }
    state->arena_nbytes = (size_t)(next - arena);
    return OK;
}

/* At least `width` digits. A width of 0 drops the first digit instead. */
INLINE u8 *print_hole(u8 *out, u64 value, size_t width) {
    size_t ndigits = count_digits(value);
    ndigits = width ? MAX(ndigits, width) : MAX(ndigits, 1) - 1;
    if (value < TEN_TO_THE_8 && ndigits <= 8) {
        store64(out, (eight_digits((u32)value) | ZEROS) >> 4 * (8 - ndigits) >> 4 * (8 - ndigits));
    } else {
        u8 digits[2 * PRINTED_NDIGITS];
        print_padded(digits, value, 3);
        memcpy(out, digits + PRINTED_NDIGITS - ndigits, PRINTED_NDIGITS);
    }
    return out + ndigits;
}

INLINE status render_templates(decoder *state, column *source, size_t n, span *out, size_t stride) {
    u8 *arena = state->arena, *next = arena + state->arena_nbytes;
    const u8 *limit = arena + state->arena_limit;
    const u64 *values = source->hole_values;
    for (size_t i = 0; i < n; i++, out += stride) {
        u32 index = source->indexes[i];
        section *part = source->sections + source->first_sections[index];
        if (!part->has_hole) {
            *out = source->entries[index];
            continue;
        }
        if (!source->nuses_left[index]--)
            return BAD_SIZE;
        u8 *start = next;
        for (;; part++) {
            if (limit - next < (ptrdiff_t)part->nbytes)
                return BAD_SIZE;
            copy_wildly(next, arena + part->offset, part->nbytes);
            next += part->nbytes;
            if (!part->has_hole)
                break;
            next = print_hole(next, values[part->next_value++], part->width);
        }
        *out = span_of((size_t)(start - arena), (size_t)(next - start));
    }
    state->arena_nbytes = (size_t)(next - arena);
    return OK;
}

INLINE status render(decoder *state, column *source, size_t n, span *out, size_t stride) {
    if (source->kind == TEXT_COLUMN)
        return render_text(state, source, n, out, stride);
    TRY(read_indexes(source, n));
    if (source->kind == NUMBERS_COLUMN)
        return render_numbers(state, source, n, out, stride);
    if (source->kind == TEMPLATES_COLUMN)
        return render_templates(state, source, n, out, stride);
    look_up_entries(source, n, out, stride);
    return OK;
}

WITH_AVX2 static status render_with_avx2(decoder *state, column *source, size_t n, span *out,
                                         size_t stride) {
    return render(state, source, n, out, stride);
}

status render_cells(decoder *state, column *source, size_t n, span *out, size_t stride) {
    assert(n <= INTEGERS_BATCH && state->arena_nbytes <= state->arena_limit);
    return state->engine->has_avx2 ? render_with_avx2(state, source, n, out, stride)
                                   : render(state, source, n, out, stride);
}
