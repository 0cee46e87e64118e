/* A section is decoded one field at a time, and a field in batches that stay in the cache:
 * integers, then prediction, then the table, then the field's form, then the records. */
#include "records/decode.h"
#include "records/decimals.h"
#include "records/prediction.h"

enum { BYTES_FORM, INTEGER_FORM, FLOAT_FORM, DECIMAL_FORM, DIFFERENCE_FORM };

#define HISTORY_SLACK 4096 /* values; with less, the history would be moved too often */

/* Memory that serves one field after the other. */
typedef struct {
    u64 *items;
    size_t capacity;
} scratch;

typedef struct {
    const primitives *engine;
    body *parts;
    scratch table, history;
} decoder;

/* One field of all the records of a section. */
typedef struct {
    u8 *first;
    size_t pitch, n;
} column;

typedef struct {
    size_t table_size; /* 0 if there is no table */
    integer_reader integers;
    predictor model;
    /* The rest is used if the model has taps. The history holds the latest values, in steps. */
    u64 base, step;
    size_t nremembered, history_size;
} value_reader;

typedef struct {
    u64 form;
    field_type type;
    value_reader values;
    size_t back;          /* of a difference */
    integer_reader notes; /* of decimals */
    divisor_row divisors;
} field_reader;

static status take_between(body *parts, u64 least, u64 most, u64 *number) {
    TRY(take_varint(parts, most, number));
    return *number >= least ? OK : BAD_FIELD;
}

static status reserve(scratch *memory, size_t n) {
    if (n > memory->capacity) {
        free(memory->items);
        memory->items = malloc(n * sizeof *memory->items);
        memory->capacity = memory->items ? n : 0;
    }
    return memory->items ? OK : NO_MEMORY;
}

static status read_table(decoder *state, size_t size) {
    TRY(reserve(&state->table, size));
    integer_reader entries;
    TRY(open_integers(state->engine, state->parts, size, &entries));
    for (size_t done = 0; done < size; done += INTEGERS_BATCH)
        TRY(read_integers(&entries, MIN(size - done, INTEGERS_BATCH), state->table.items + done));
    return close_integers(&entries);
}

static status read_predictor(body *parts, size_t n, u64 ntaps, value_reader *reader) {
    u64 distance, weight, shift, base;
    while (reader->model.ntaps < ntaps) {
        TRY(take_between(parts, 2, n, &distance));
        TRY(take_varint(parts, UINT64_MAX, &weight));
        add_tap(&reader->model, (size_t)distance, unzigzag(weight));
    }
    TRY(take_varint(parts, MAX_SHIFT, &shift));
    TRY(take_varint(parts, UINT64_MAX, &base));
    reader->model.shift = (unsigned)shift;
    reader->base = unzigzag(base);
    return take_varint(parts, UINT64_MAX, &reader->step);
}

static status open_values(decoder *state, size_t n, value_reader *reader) {
    u64 table_size, ntaps;
    TRY(take_varint(state->parts, MIN(n, MAX_TABLE_SIZE), &table_size));
    *reader = (value_reader){.table_size = (size_t)table_size};
    if (table_size)
        TRY(read_table(state, reader->table_size));
    TRY(take_varint(state->parts, MAX_NTAPS, &ntaps));
    if (ntaps) {
        TRY(read_predictor(state->parts, n, ntaps, reader));
        reader->history_size = MIN(n, 4 * reader->model.reach + HISTORY_SLACK);
        TRY(reserve(&state->history, reader->history_size));
    }
    return open_integers(state->engine, state->parts, n, &reader->integers);
}

/* Replace the next n residuals by their values. */
static void add_predictions(value_reader *reader, u64 *__restrict history, size_t n,
                            u64 *__restrict values) {
    size_t reach = reader->model.reach, start = reader->nremembered;
    if (start + n > reader->history_size) {
        memmove(history, history + start - reach, reach * sizeof *history);
        start = reach;
    }
    reader->nremembered = start + n;
    for (size_t i = 0; i < n; i++)
        values[i] = unzigzag(values[i]);
    undo_prediction(&reader->model, values, start, start + n, history);
    u64 base = reader->base, step = reader->step;
    if (step == 1)
        for (size_t i = 0; i < n; i++)
            values[i] = base + history[start + i];
    else
        for (size_t i = 0; i < n; i++)
            values[i] = base + step * history[start + i];
}

static status read_values(decoder *state, value_reader *reader, size_t n, u64 *__restrict values) {
    TRY(read_integers(&reader->integers, n, values));
    if (reader->model.ntaps)
        add_predictions(reader, state->history.items, n, values);
    const u64 *table = state->table.items, size = reader->table_size;
    if (size) {
        UNROLLED
        for (size_t i = 0; i < n; i++) {
            if (RARELY(values[i] >= size))
                return BAD_INDEX;
            values[i] = table[values[i]];
        }
    }
    return OK;
}

INLINE void store_each(const u64 *__restrict words, column to, field_type type) {
    if (to.pitch == type.width) { /* an array, which can use vectors */
        for (size_t i = 0; i < to.n; i++)
            store_word(to.first + i * type.width, words[i], type);
    } else {
        UNROLLED
        for (size_t i = 0; i < to.n; i++)
            store_word(to.first + i * to.pitch, words[i], type);
    }
}

static void store_words(const u64 *words, column to, field_type type) {
    if (type.big_endian) {
        WITH_CONSTANT_WIDTH(type.width, store_each(words, to, (field_type){WIDTH, true}))
    } else {
        WITH_CONSTANT_WIDTH(type.width, store_each(words, to, (field_type){WIDTH, false}))
    }
}

/* Replace n numerators by the words of their quotients. */
static status divide(u64 *words, size_t n, const divisor_row *divisors, unsigned width) {
    u64 all = 0;
    for (size_t i = 0; i < n; i++)
        all |= words[i] + MAX_TERM;
    if (all >= 2 * MAX_TERM)
        return BAD_FIELD;
    for (size_t i = 0; width == 4 && i < n; i++)
        words[i] = quotient_word(words[i], divisors->copies[i], 4);
    for (size_t i = 0; width == 8 && i < n; i++)
        words[i] = quotient_word(words[i], divisors->copies[i], 8);
    return OK;
}

/* Correct n words, or replace them by exceptions. */
static status apply_notes(body *parts, integer_reader *reader, u64 *words, size_t n,
                          field_type type) {
    u64 notes[INTEGERS_BATCH], has_exception = 0;
    TRY(read_integers(reader, n, notes));
    for (size_t i = 0; i < n; i++) {
        words[i] += unzigzag(notes[i] - 1);
        has_exception |= (notes[i] - 1) & ~notes[i]; /* the top bit, if the note is 0 */
    }
    for (size_t i = 0; has_exception >> 63 && i < n; i++) {
        if (notes[i] == EXCEPTION) {
            const u8 *bytes;
            TRY(take_bytes(parts, TEXT, type.width, &bytes));
            words[i] = load_word(bytes, type);
        }
    }
    return OK;
}

static status decode_batch(decoder *state, field_reader *field, column to) {
    u64 words[INTEGERS_BATCH], others[INTEGERS_BATCH];
    field_type type = field->type;
    TRY(read_values(state, &field->values, to.n, words));
    switch (field->form) {
    case FLOAT_FORM:
        for (size_t i = 0; i < to.n; i++)
            words[i] = in_float_order(words[i], type.width);
        break;
    case DECIMAL_FORM:
        TRY(divide(words, to.n, &field->divisors, type.width));
        TRY(apply_notes(state->parts, &field->notes, words, to.n, type));
        break;
    case DIFFERENCE_FORM:
        load_words(state->engine, to.first - field->back, to.pitch, to.n, type, others);
        for (size_t i = 0; i < to.n; i++)
            words[i] += others[i];
    }
    store_words(words, to, type);
    return OK;
}

WITH_AVX2 static status decode_batch_with_avx2(decoder *state, field_reader *field, column to) {
    return decode_batch(state, field, to);
}

/* Decode a field of any form but bytes, which lies `offset` bytes into its record. */
static status decode_words(decoder *state, u64 form, field_type type, size_t offset, column to) {
    field_reader field;
    field.form = form;
    field.type = type;
    u64 divisor, back = 0;
    if (form == DECIMAL_FORM) {
        if (type.width != 4 && type.width != 8)
            return BAD_FIELD;
        TRY(take_between(state->parts, 1, MAX_TERM, &divisor));
        fill_divisors(&field.divisors, divisor, to.n);
    }
    if (form == DIFFERENCE_FORM)
        TRY(take_between(state->parts, type.width, offset, &back));
    field.back = (size_t)back;
    TRY(open_values(state, to.n, &field.values));
    TRY(open_integers(state->engine, state->parts, form == DECIMAL_FORM ? to.n : 0, &field.notes));
    for (size_t done = 0; done < to.n; done += INTEGERS_BATCH) {
        column batch = {to.first + done * to.pitch, to.pitch, MIN(to.n - done, INTEGERS_BATCH)};
        TRY(state->engine->has_avx2 ? decode_batch_with_avx2(state, &field, batch)
                                    : decode_batch(state, &field, batch));
    }
    TRY(close_integers(&field.values.integers));
    return close_integers(&field.notes);
}

static status decode_bytes(body *parts, size_t width, column to) {
    const u8 *bytes;
    TRY(take_bytes(parts, TEXT, to.n * width, &bytes));
    if (width == to.pitch)
        memcpy(to.first, bytes, to.n * width);
    else
        for (size_t i = 0; i < to.n; i++)
            memcpy(to.first + i * to.pitch, bytes + i * width, width);
    return OK;
}

static status decode_section(decoder *state, u8 *records, size_t record_nbytes, size_t n) {
    for (size_t offset = 0; offset < record_nbytes;) {
        column to = {records + offset, record_nbytes, n};
        u64 form, width, big_endian;
        TRY(take_varint(state->parts, DIFFERENCE_FORM, &form));
        TRY(take_between(state->parts, 1, record_nbytes - offset, &width));
        if (form == BYTES_FORM) {
            TRY(decode_bytes(state->parts, (size_t)width, to));
        } else {
            if (!is_word_width(width))
                return BAD_FIELD;
            TRY(take_varint(state->parts, 1, &big_endian));
            TRY(decode_words(state, form, (field_type){(unsigned)width, big_endian}, offset, to));
        }
        offset += (size_t)width;
    }
    return OK;
}

static status decode_sections(decoder *state, u8 *out, size_t nbytes) {
    while (nbytes) {
        u64 record_nbytes, n;
        TRY(take_between(state->parts, 1, MAX_RECORD_NBYTES, &record_nbytes));
        TRY(take_between(state->parts, 1, MIN(nbytes / record_nbytes, MAX_NRECORDS), &n));
        TRY(decode_section(state, out, (size_t)record_nbytes, (size_t)n));
        out += n * record_nbytes;
        nbytes -= (size_t)(n * record_nbytes);
    }
    return close_body(state->parts);
}

status records_decode(const primitives *engine, body *parts, u8 *out, size_t nbytes) {
    decoder state = {engine, parts, {NULL, 0}, {NULL, 0}};
    status result = decode_sections(&state, out, nbytes);
    free(state.table.items);
    free(state.history.items);
    return result;
}
