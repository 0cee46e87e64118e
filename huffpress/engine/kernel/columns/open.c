/* Read and check the description of a column. The twin is engine/python/columns/decode.py. */
#include "columns/digits.h"
#include "columns/reader.h"

struct allocation {
    allocation *next;
    u64 items[];
};

void *allocate_for(decoder *state, size_t n, size_t item_nbytes) {
    allocation *memory = malloc(sizeof *memory + n * item_nbytes);
    if (!memory)
        return NULL;
    memory->next = state->allocations;
    state->allocations = memory;
    return memory->items;
}

void release_all(decoder *state) {
    while (state->allocations) {
        allocation *next = state->allocations->next;
        free(state->allocations);
        state->allocations = next;
    }
}

#define ALLOCATE(pointer, n)                                                                       \
    TRY(((pointer) = allocate_for(state, n, sizeof *(pointer))) ? OK : NO_MEMORY)

status take_integers(decoder *state, size_t n, u64 *out) {
    integer_reader reader;
    TRY(open_integers(state->engine, state->parts, n, &reader));
    for (size_t done = 0; done < n; done += INTEGERS_BATCH)
        TRY(read_integers(&reader, MIN(n - done, INTEGERS_BATCH), out + done));
    return close_integers(&reader);
}

static status open_text(decoder *state, column *out) {
    u64 prefix_nbytes, suffix_nbytes, terminator, nbytes;
    TRY(take_varint(state->parts, UINT64_MAX, &prefix_nbytes));
    TRY(take_varint(state->parts, UINT64_MAX, &suffix_nbytes));
    TRY(take_varint(state->parts, NSYMBOLS - 1, &terminator));
    TRY(take_varint(state->parts, UINT64_MAX, &nbytes));
    TRY(take_bytes(state->parts, TEXT, prefix_nbytes, &out->prefix));
    TRY(take_bytes(state->parts, TEXT, suffix_nbytes, &out->suffix));
    TRY(take_bytes(state->parts, TEXT, nbytes, &out->text));
    out->prefix_nbytes = (size_t)prefix_nbytes;
    out->suffix_nbytes = (size_t)suffix_nbytes;
    out->terminator = (u8)terminator;
    out->text_end = out->text + nbytes;
    return OK;
}

static status open_kind(decoder *state, column *out, column *earlier, size_t nearlier, size_t n,
                        size_t batch_nrows);

/* The entries are the cells of an inner column, which depends on no other. */
static status take_entries(decoder *state, column *out, size_t n) {
    u64 nentries, kind = TEXT_COLUMN;
    TRY(take_varint(state->parts, MIN(n, MAX_NENTRIES), &nentries));
    if (!nentries)
        return BAD_FIELD;
    if (out->kind == DICTIONARY_COLUMN)
        TRY(take_varint(state->parts, TEMPLATES_COLUMN, &kind));
    out->nentries = (size_t)nentries;
    column inner = {.kind = (unsigned)kind};
    TRY(open_kind(state, &inner, NULL, 0, out->nentries, MIN(out->nentries, INTEGERS_BATCH)));
    ALLOCATE(out->entries, out->nentries);
    if (kind == NUMBERS_COLUMN)
        ALLOCATE(out->entry_numbers, out->nentries);
    for (size_t done = 0; done < out->nentries; done += INTEGERS_BATCH) {
        inner.numbers = out->entry_numbers ? out->entry_numbers + done : NULL;
        size_t count = MIN(out->nentries - done, INTEGERS_BATCH);
        TRY(render_cells(state, &inner, count, out->entries + done, 1));
    }
    for (size_t k = 0; k < out->nentries; k++) {
        if (size_of(out->entries[k]) > state->entries_left)
            return BAD_SIZE;
        state->entries_left -= size_of(out->entries[k]);
    }
    return close_column(&inner);
}

static status open_indexes(decoder *state, column *out, const column *earlier, size_t nearlier,
                           size_t n) {
    u64 style;
    TRY(take_varint(state->parts, BY_FIRST_COLUMN - 1 + nearlier, &style));
    out->style = (unsigned)MIN(style, BY_FIRST_COLUMN);
    if (style >= BY_FIRST_COLUMN) {
        out->key = earlier + (style - BY_FIRST_COLUMN);
        if (out->key->kind == TEXT_COLUMN)
            return BAD_FIELD;
        ALLOCATE(out->known, out->key->nentries);
        memset(out->known, 0, out->key->nentries * sizeof *out->known);
    }
    return open_integers(state->engine, state->parts, n, &out->codes);
}

/* Check a shape, and note what printing it will take. */
static bool admit_shape(const u8 *shape, size_t nbytes, column *out) {
    if (!nbytes || shape[0] > DECIMAL_SHAPE)
        return false;
    unsigned ndigits = 0;
    if (shape[0] == PATTERN_SHAPE) {
        if (nbytes - 1 > MAX_PATTERN_NBYTES)
            return false;
        ndigits = popcount(places_of(shape + 1, nbytes - 1, 255, '0'));
    } else if (shape[0] == DECIMAL_SHAPE) {
        size_t affixes_nbytes = nbytes - DECIMAL_HEAD_NBYTES;
        if (nbytes < DECIMAL_HEAD_NBYTES || affixes_nbytes > MAX_PATTERN_NBYTES || shape[1] > affixes_nbytes ||
            shape[4] > out->ndecimals)
            return false;
        ndigits = shape[2] + out->ndecimals;
    }
    out->has_literals |= shape[0] == LITERAL_SHAPE;
    out->least_ndigits = MAX(out->least_ndigits, ndigits);
    return ndigits <= MAX_NDIGITS;
}

static status open_numbers(decoder *state, column *out, column *earlier, size_t nearlier,
                           size_t n) {
    u64 ndecimals, reference, nvalues;
    TRY(take_varint(state->parts, MAX_NDIGITS, &ndecimals));
    out->ndecimals = (unsigned)ndecimals;
    for (size_t k = 0; k < out->nentries; k++) {
        span shape = out->entries[k];
        if (!admit_shape(state->arena + offset_of(shape), size_of(shape), out))
            return BAD_FIELD;
    }
    TRY(take_varint(state->parts, nearlier, &reference));
    if (reference) {
        column *other = earlier + (reference - 1);
        if (other->kind != NUMBERS_COLUMN && !other->entry_numbers)
            return BAD_FIELD;
        if (!other->numbers)
            ALLOCATE(other->numbers, state->batch_nrows);
        out->reference = other;
    }
    TRY(take_varint(state->parts, n, &nvalues));
    return open_integers(state->engine, state->parts, (size_t)nvalues, &out->values);
}

/* Cut the templates into sections. For now, a section's width is the letter of its hole. */
static status cut_templates(decoder *state, column *out, size_t *nwith_holes) {
    size_t nsections = out->nentries;
    for (size_t k = 0; k < out->nentries; k++) {
        const u8 *text = state->arena + offset_of(out->entries[k]);
        for (size_t i = 0, n = size_of(out->entries[k]); i < n; i += 64)
            nsections += popcount(places_of(text + i, n - i, 255, HOLE));
    }
    if (nsections - out->nentries > state->nholes_left)
        return BAD_SIZE;
    ALLOCATE(out->sections, nsections);
    ALLOCATE(out->first_sections, out->nentries);
    section *next = out->sections;
    for (size_t k = 0; k < out->nentries; k++) {
        const u8 *text = state->arena + offset_of(out->entries[k]);
        const u8 *end = text + size_of(out->entries[k]), *hole;
        out->first_sections[k] = (u32)(next - out->sections);
        for (; (hole = memchr(text, HOLE, (size_t)(end - text))); text = hole + 2) {
            if (hole + 1 == end || (u8)((hole[1] | 32) - 'a') > MAX_NDIGITS)
                return BAD_FIELD;
            *next++ = (section){(u32)(text - state->arena), (u32)(hole - text), 0, hole[1], true};
        }
        *next++ = (section){(u32)(text - state->arena), (u32)(end - text), 0, 0, false};
        *nwith_holes += out->sections[out->first_sections[k]].has_hole;
    }
    return OK;
}

/* Give the holes of one sort their places among the values, and take those values. */
static status take_hole_values(decoder *state, column *out, u64 own_count, bool own,
                               size_t *nplaced) {
    size_t first = *nplaced;
    for (size_t k = 0; k < out->nentries; k++) {
        size_t count = out->nuses_left[k];
        if ((count >= own_count) != own)
            continue;
        for (section *part = out->sections + out->first_sections[k]; part->has_hole; part++) {
            part->next_value = (u32)*nplaced;
            if (own)
                TRY(take_integers(state, count, out->hole_values + *nplaced));
            *nplaced += count;
        }
    }
    return own ? OK : take_integers(state, *nplaced - first, out->hole_values + first);
}

static status open_templates(decoder *state, column *out, size_t n) {
    size_t nwith_holes = 0, nvalues = 0;
    u64 own_count, *counts;
    TRY(cut_templates(state, out, &nwith_holes));
    TRY(take_varint(state->parts, UINT64_MAX, &own_count));
    ALLOCATE(counts, nwith_holes);
    ALLOCATE(out->nuses_left, out->nentries);
    TRY(take_integers(state, nwith_holes, counts));
    for (size_t k = 0; k < out->nentries; k++) {
        const section *part = out->sections + out->first_sections[k];
        u64 count = part->has_hole ? *counts++ : 0;
        if (part->has_hole && (count < 1 || count > n))
            return BAD_FIELD;
        out->nuses_left[k] = (u32)count;
        for (; part->has_hole; part++) {
            if (count > state->nholes_left)
                return BAD_SIZE;
            state->nholes_left -= (size_t)count;
            nvalues += (size_t)count;
        }
    }
    ALLOCATE(out->hole_values, nvalues);
    ALLOCATE(out->hole_digits, 8 * nvalues);
    out->nunprinted = nvalues;
    size_t nplaced = 0;
    TRY(take_hole_values(state, out, own_count, true, &nplaced));
    TRY(take_hole_values(state, out, own_count, false, &nplaced));
    for (size_t k = 0; k < out->nentries; k++)
        for (section *part = out->sections + out->first_sections[k]; part->has_hole; part++) {
            u64 *values = out->hole_values + part->next_value, sum = 0;
            for (size_t i = 0; part->width < 'a' && i < out->nuses_left[k]; i++)
                values[i] = sum += unzigzag(values[i]);
            part->width = (u8)((part->width | 32) - 'a');
        }
    return OK;
}

static status open_kind(decoder *state, column *out, column *earlier, size_t nearlier, size_t n,
                        size_t batch_nrows) {
    if (out->kind == TEXT_COLUMN)
        return open_text(state, out);
    ALLOCATE(out->indexes, batch_nrows);
    TRY(take_entries(state, out, n));
    TRY(open_indexes(state, out, earlier, nearlier, n));
    if (out->kind == NUMBERS_COLUMN)
        return open_numbers(state, out, earlier, nearlier, n);
    return out->kind == TEMPLATES_COLUMN ? open_templates(state, out, n) : OK;
}

status open_column(decoder *state, column *columns, size_t place, size_t n) {
    u64 kind;
    TRY(take_varint(state->parts, DICTIONARY_COLUMN, &kind));
    columns[place] = (column){.kind = (unsigned)kind};
    return open_kind(state, columns + place, columns, place, n, state->batch_nrows);
}

status close_column(const column *source) {
    if (source->kind == TEXT_COLUMN)
        return source->text == source->text_end ? OK : BAD_SIZE;
    for (size_t k = 0; source->kind == TEMPLATES_COLUMN && k < source->nentries; k++)
        if (source->nuses_left[k])
            return BAD_SIZE;
    TRY(close_integers(&source->codes));
    return source->kind == NUMBERS_COLUMN ? close_integers(&source->values) : OK;
}
