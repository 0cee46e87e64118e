/* The targets of kernel.c for the records method. Each compares the fastest engine with the
 * portable one. */
#include "records/decimals.h"
#include "records/decode.h"
#include "records/layout.h"
#include "records/periods.h"

/* Decode a body into fresh memory. Neither that nor the margin may show through, so both are
 * filled with `stale`. */
static status records_of(const primitives *engine, const u8 *bytes, const size_t *sizes, u8 stale,
                         u8 *out, size_t out_nbytes) {
    size_t nbytes = sizes[DESCRIPTION] + sizes[TEXT] + sizes[BINS] + sizes[EXTRA_BITS];
    u8 *copy = memcpy(malloc(nbytes + BODY_MARGIN), bytes, nbytes);
    memset(copy + nbytes, stale, BODY_MARGIN);
    memset(out, stale, out_nbytes);
    body parts;
    CHECK(open_body(&parts, copy, nbytes + BODY_MARGIN, sizes));
    status result = records_decode(engine, &parts, out, out_nbytes);
    free(copy);
    return result;
}

/* The sizes of the first three parts, in two bytes each, and then the body. */
static void decode_records(input in) {
    enum { SIZES_NBYTES = 6 };
    if (in.rest_nbytes < SIZES_NBYTES || !in.size)
        return;
    size_t sizes[NPARTS], nleft = in.rest_nbytes - SIZES_NBYTES;
    for (unsigned part = 0; part < EXTRA_BITS; part++) {
        size_t wanted = (size_t)(in.rest[2 * part] | in.rest[2 * part + 1] << 8);
        sizes[part] = MIN(wanted, nleft);
        nleft -= sizes[part];
    }
    sizes[EXTRA_BITS] = nleft;
    const u8 *bytes = in.rest + SIZES_NBYTES;
    u8 *out = malloc(in.size), *other = malloc(in.size);
    status result = records_of(available_engines()[0], bytes, sizes, 0, out, in.size);
    CHECK(records_of(&portable_primitives, bytes, sizes, 255, other, in.size) == result);
    CHECK(result != OK || !memcmp(out, other, in.size));
    free(out);
    free(other);
}

static void check_sequence(const u64 *values, size_t n, unsigned order) {
    const primitives *engine = available_engines()[0];
    u8 *bins = calloc(2, n), *extra = calloc(1, extra_bound(n) + BODY_MARGIN);
    u8 *other_extra = malloc(extra_bound(n));
    integers numbers = {values, n, sizeof *values};
    integer_header header, other;
    CHECK(integers_encode(engine, numbers, order, &header, bins, extra) == OK);
    CHECK(integers_encode(&portable_primitives, numbers, order, &other, bins + n, other_extra) ==
          OK);
    CHECK(header.extra_nbytes == other.extra_nbytes && !memcmp(bins, bins + n, n));
    CHECK(!memcmp(extra, other_extra, header.extra_nbytes));
    integer_reader reader = {header, bins, extra, n, 0, {header.base}, engine->has_avx2};
    for (size_t done = 0; done < n; done += INTEGERS_BATCH) {
        u64 batch[INTEGERS_BATCH];
        size_t count = MIN(n - done, INTEGERS_BATCH);
        CHECK(read_integers(&reader, count, batch) == OK);
        CHECK(!memcmp(batch, values + done, count * sizeof *batch));
    }
    CHECK(close_integers(&reader) == OK);
    free(bins);
    free(extra);
    free(other_extra);
}

/* Every float comes back, and the processor divides as long division does. */
static void check_decimals(const u64 *words, size_t n, unsigned width, u64 otherwise) {
    const primitives *engine = available_engines()[0];
    u64 divisor = find_divisor(engine, words, MIN(n, INTEGERS_BATCH), width);
    CHECK(divisor == find_divisor(&portable_primitives, words, MIN(n, INTEGERS_BATCH), width));
    divisor = divisor ? divisor : otherwise;
    u64 *numerators = malloc(n * sizeof *numerators);
    u32 *notes = malloc(n * sizeof *notes);
    u8 *text = malloc(width * split_decimals(engine, words, n, width, divisor, numerators, notes));
    write_exceptions(words, notes, n, (field_type){width, false}, text);
    for (size_t i = 0; i < n; i++) {
        u64 word = quotient_word(numerators[i], (double)divisor, width) + unzigzag(notes[i] - 1);
        CHECK(notes[i] == EXCEPTION || !sign_extended(word - words[i], width));
        CHECK(divide_by_integers(numerators[i], divisor) ==
              quotient_word(numerators[i], (double)divisor, 8));
    }
    free(numerators);
    free(notes);
    free(text);
}

static void check_table(const u64 *values, size_t n, size_t most) {
    u64 *table = malloc(most * sizeof *table), *indexes = malloc(n * sizeof *indexes);
    size_t size;
    looks_sparse(values, n);
    CHECK(tabulate(values, n, most, table, &size, indexes) == OK);
    for (size_t k = 1; k < size; k++)
        CHECK((int64_t)table[k - 1] < (int64_t)table[k]);
    for (size_t i = 0; size && i < n; i++)
        CHECK(table[indexes[i]] == values[i]);
    free(table);
    free(indexes);
}

/* The first values serve as the taps. */
static void check_prediction(const u64 *values, size_t n, unsigned choice) {
    const primitives *engine = available_engines()[0];
    size_t row, other_row;
    CHECK(row_length(engine, values, n, n / 3, &row) == OK);
    CHECK(row_length(&portable_primitives, values, n, n / 3, &other_row) == OK && row == other_row);
    predictor model = {.shift = choice % (MAX_SHIFT + 1)};
    CHECK(residual_cost(engine, &model, values, n) ==
          residual_cost(&portable_primitives, &model, values, n));
    for (unsigned k = 0; k <= choice % MAX_NTAPS; k++)
        add_tap(&model, 2 + row + k, choice > 128 ? values[k % n] : 1 - 2 * (u64)k);
    u64 *residuals = malloc(n * sizeof *residuals), *back = malloc(n * sizeof *back);
    u64 *sums = malloc((model.ntaps + 1) * (model.ntaps + 1) * sizeof *sums);
    normal_equations(&model, values, n, residual_cost(engine, &model, values, n), sums);
    predict(&model, values, 0, n, residuals);
    for (size_t i = 0; i < n; i++)
        residuals[i] = unzigzag(residuals[i]);
    undo_prediction(&model, residuals, 0, n, back);
    for (size_t i = 0; i < n; i++)
        CHECK(values[0] + back[i] == values[i]);
    free(residuals);
    free(back);
    free(sums);
}

/* Find a layout in any bytes, and take one of its fields through each step of the writer. */
static void encode_records(input in) {
    const primitives *engine = available_engines()[0];
    const u8 *data = in.rest;
    u64 sizes[2], other_sizes[2];
    size_t nsizes = record_sizes(engine, data, in.rest_nbytes, sizes);
    CHECK(record_sizes(&portable_primitives, data, in.rest_nbytes, other_sizes) == nsizes);
    CHECK(!memcmp(sizes, other_sizes, nsizes * sizeof *sizes));
    size_t size = nsizes ? sizes[nsizes - 1] : in.layout.width, offset = 0;
    field_type type = {is_word_width(size) ? (unsigned)size : 1, in.layout.rotated};
    if (nsizes && in.size % 2) {
        record_layout layout;
        find_fields(engine, data, in.rest_nbytes, size, &layout);
        size_t end = 0;
        for (size_t k = 0; k < layout.nfields; end += layout.types[k++].width)
            if (k == in.size / 2 % layout.nfields) {
                offset = end;
                type = layout.types[k];
            }
        CHECK(end == size && layout.start < size);
    }
    size_t n = in.rest_nbytes / size;
    if (!n)
        return;
    u64 *values = malloc(n * sizeof *values);
    read_field(engine, data + offset, size, n, type, AS_UNSIGNED, 0, values);
    if (type.width >= 4)
        check_decimals(values, n, type.width, in.size * in.size + 1);
    read_field(engine, data + offset, size, n, type, (reading)(in.size / 4 % 4), offset, values);
    check_sequence(values, n, in.size / 16 % (MAX_ORDER + 1));
    check_table(values, n, in.size % (n + 1));
    check_prediction(values, n, in.layout.differences);
    free(values);
}
