/* Make a batch of a column's cells. The twin is engine/python/columns/decode.py.
 *
 * A cell of unbounded size is checked against the arena's limit before it is written. A batch of
 * numbers fits in the arena's margin, and is checked afterwards. */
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
 * Masks stand in for choices, since the codes are as hard to predict as the writer could make them. */
INLINE void follow_codes(column *source, size_t n, unsigned style) {
    u32 *indexes = source->indexes, *known = source->known;
    const u32 *keys = style == BY_FIRST_COLUMN ? source->key->indexes : NULL;
    u32 fresh = source->fresh, index = source->last_index;
    UNROLLED
    for (size_t i = 0; i < n; i++) {
        u32 code = indexes[i], if_0 = 0 - (u32)(code < 1), if_below_2 = 0 - (u32)(code < 2);
        if (style == BY_NOVELTY) {
            index = (code - 1) & (fresh | ~if_0);
        } else if (style == BY_ROW_BEFORE) {
            u32 given = (code - 2) & ~if_below_2;
            index = given | (fresh & (if_below_2 ^ if_0)) | (index & if_0);
        } else {
            u32 next = ((code - 1) & ~if_0) | (known[keys[i]] & if_0); /* the index plus one */
            index = (next - 1) & (fresh | (0 - (u32)(next != 0)));
            known[keys[i]] = index + 1;
        }
        indexes[i] = index;
        fresh = MAX(fresh, index + 1);
    }
    source->fresh = fresh;
    source->last_index = index;
}

INLINE status read_indexes(column *source, size_t n) {
    u64 codes[INTEGERS_BATCH], all = 0;
    u32 *indexes = source->indexes, highest = 0;
    if (n <= source->nalike) {
        source->codes.nleft -= n;
        return OK;
    }
    if (source->style == PLAIN_INDEXES && !source->codes.header.step)
        source->nalike = n;
    TRY(read_integers(&source->codes, n, codes));
    for (size_t i = 0; i < n; i++) {
        all |= codes[i];
        indexes[i] = (u32)codes[i];
    }
    if (all >= 2 * MAX_NENTRIES)
        return BAD_INDEX;
    if (source->style == BY_ROW_BEFORE && !all && source->fresh) /* common in a sorted column */
        for (size_t i = 0; i < n; i++)
            indexes[i] = source->last_index;
    else if (source->style == BY_ROW_BEFORE) /* each call is compiled for its style */
        follow_codes(source, n, BY_ROW_BEFORE);
    else if (source->style == BY_NOVELTY)
        follow_codes(source, n, BY_NOVELTY);
    else if (source->style == BY_FIRST_COLUMN)
        follow_codes(source, n, BY_FIRST_COLUMN);
    for (size_t i = 0; i < n; i++)
        highest = MAX(highest, indexes[i]);
    return highest < source->nentries ? OK : BAD_INDEX;
}

INLINE void look_up_entries(column *source, size_t n, span *out, size_t stride) {
    const span *entries = source->entries;
    const u32 *indexes = source->indexes;
    UNROLLED
    for (size_t i = 0; i < n; i++)
        out[i * stride] = entries[indexes[i]];
    if (source->numbers)
        for (size_t i = 0; i < n; i++)
            source->numbers[i] = source->entry_numbers[indexes[i]];
}

/* At least `width` digits. A width of 0 drops the first digit instead. `printed` has the value's
 * eight digits, if it has no more. */
INLINE u8 *print_hole(u8 *out, u64 value, const u8 *printed, size_t width) {
    if (!RARELY(value >= TEN_TO_THE_8 || width - 1 >= 8)) {
        u64 digits = load64(printed), first_wanted = (u64)1 << 8 * (8 - width);
        unsigned nskipped_bits = lowest_bit((digits ^ ZEROS) | first_wanted) & 56;
        store64(out, digits >> nskipped_bits);
        return out + 8 - nskipped_bits / 8;
    }
    size_t ndigits = count_digits(value);
    ndigits = width ? MAX(ndigits, width) : MAX(ndigits, 1) - 1;
    u32 words[3];
    u8 digits[48];
    cut_into_words(value, 3, words);
    for (unsigned k = 0; k < 3; k++)
        store64(digits + 8 * k, eight_digits(words[k]));
    memcpy(out, digits + 24 - ndigits, 24);
    return out + ndigits;
}

/* Print the values of all holes at once, which vectors do well. */
INLINE void print_holes(column *source) {
    for (size_t done = 0; done < source->nunprinted; done += PRINT_MAX_NWORDS) {
        u32 words[PRINT_MAX_NWORDS];
        size_t n = MIN(source->nunprinted - done, PRINT_MAX_NWORDS);
        for (size_t i = 0; i < n; i++)
            words[i] = MIN((u32)source->hole_values[done + i], TEN_TO_THE_8 - 1);
        print_words(words, n, source->hole_digits + 8 * done);
    }
    source->nunprinted = 0;
}

INLINE status render_templates(decoder *state, column *source, size_t n, span *out, size_t stride) {
    u8 *arena = state->arena, *next = arena + state->arena_nbytes;
    const u8 *limit = arena + state->arena_limit;
    const u64 *values = source->hole_values;
    const u8 *digits = source->hole_digits;
    print_holes(source);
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
            size_t k = part->next_value++;
            next = print_hole(next, values[k], digits + 8 * k, part->width);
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
