/* A writer of the columns method without Python, for kernel.c and tests/engine/driver.c. It calls
 * every loop that the real writer calls, but its choices come from a seed. The loops get their
 * cells in blocks of the exact size, so that AddressSanitizer sees the first byte too far. */
#pragma once

#include <stdio.h>

#include "columns/columns.h"
#include "columns/string_set.h"

#define CHECK(condition)                                                                           \
    ((condition) ? (void)0 : (fprintf(stderr, "failed: %s\n", #condition), abort()))
#define BODY_HEAD_NBYTES (3 * NPARTS) /* a packed body begins with the size of each part */

typedef struct {
    const primitives *engine;
    u64 seed;
    growing parts[NPARTS];
    size_t place;    /* of the present column */
    u32 *keys;       /* the last indexes, or NULL */
    u64 *references; /* the last numbers, or NULL */
    size_t key_place, reference_place;
} writer;

static unsigned choose(writer *out, unsigned nchoices) {
    out->seed = out->seed * 6364136223846793005u + 1;
    return (unsigned)(out->seed >> 33) % nchoices;
}

static void put(writer *out, unsigned part, const void *bytes, size_t nbytes) {
    CHECK(!nbytes || append(out->parts + part, bytes, nbytes) == OK);
}

static void describe(writer *out, u64 number) {
    for (; number >= 128; number >>= 7)
        put(out, DESCRIPTION, &(u8){(u8)(number | 128)}, 1);
    put(out, DESCRIPTION, &(u8){(u8)number}, 1);
}

static void write_sequence(writer *out, const void *items, size_t n, unsigned width) {
    if (!n)
        return;
    integers values = {items, n, width};
    integer_header header;
    u64 costs[MAX_ORDER + 1];
    u8 *bins = malloc(n), *extra = malloc(extra_bound(n));
    unsigned order = choose(out, MAX_ORDER + 1);
    integer_costs(out->engine, values, order, costs);
    CHECK(integers_encode(out->engine, values, order, &header, bins, extra) == OK);
    describe(out, zigzag(header.base));
    describe(out, header.step);
    if (header.step) {
        describe(out, order);
        describe(out, header.top_nbits);
        describe(out, header.extra_nbytes);
        put(out, BINS, bins, n);
        put(out, EXTRA_BITS, extra, header.extra_nbytes);
    }
    free(bins), free(extra);
}

/* The members of a set, in the given order or else in their own. */
static cells copy_members(const string_set *set, const u8 *bytes, const u32 *order) {
    size_t nbytes = 0;
    u32 *starts = malloc(4 * set->n), *ends = malloc(4 * set->n);
    for (size_t i = 0; i < set->n; i++) {
        starts[i] = (u32)nbytes;
        ends[i] = (u32)(nbytes += members_of(set)[order ? order[i] : i].nbytes);
    }
    u8 *copy = calloc(nbytes + CELL_MARGIN, 1);
    for (size_t i = 0; i < set->n; i++)
        memcpy(copy + starts[i], bytes + members_of(set)[order ? order[i] : i].start,
               ends[i] - starts[i]);
    return (cells){copy, starts, ends, set->n};
}

static void free_cells(cells copy) {
    free((void *)copy.bytes), free((void *)copy.starts), free((void *)copy.ends);
}

/* Each of these functions returns false if a loop gives up. The body is then of no use. */
static bool write_text(writer *out, cells in) {
    text_column text = {0};
    bool is_done = gather_text(in, &text) == OK;
    describe(out, text.prefix_nbytes);
    describe(out, text.suffix_nbytes);
    describe(out, text.terminator);
    describe(out, text.bytes.nbytes - text.prefix_nbytes - text.suffix_nbytes);
    put(out, TEXT, text.bytes.bytes, text.bytes.nbytes);
    free(text.bytes.bytes);
    return is_done;
}

static bool write_entries(writer *out, unsigned kind, const string_set *set) {
    cells entries = copy_members(set, set->own.bytes, NULL);
    describe(out, kind);
    describe(out, set->n);
    bool is_done = write_text(out, entries);
    free_cells(entries);
    return is_done;
}

static void write_indexes(writer *out, const u32 *indexes, size_t n, bool is_inner) {
    unsigned style = choose(out, BY_FIRST_COLUMN + (out->keys && !is_inner));
    const u32 *keys = style == BY_FIRST_COLUMN ? out->keys : NULL;
    u32 *codes = memcpy(malloc(4 * n), indexes, 4 * n);
    CHECK(style == PLAIN_INDEXES || predict_indexes(indexes, n, style, keys, codes) == OK);
    describe(out, keys ? style + out->key_place : style);
    write_sequence(out, codes, n, 4);
    free(codes);
    if (!is_inner) {
        out->keys = memcpy(realloc(out->keys, 4 * n), indexes, 4 * n);
        out->key_place = out->place;
    }
}

static number_column new_number_column(size_t n) {
    return (number_column){
        .indexes = malloc(4 * n), .numbers = malloc(8 * n), .present = malloc(n)};
}

static void free_number_column(number_column *column) {
    free(column->indexes), free(column->numbers), free(column->present), free_set(&column->shapes);
}

static void write_values(writer *out, const number_column *found, size_t n, bool is_inner) {
    const u64 *reference = !is_inner && choose(out, 2) ? out->references : NULL;
    u64 *values = malloc(8 * n);
    size_t nvalues = present_values(found->numbers, found->present, reference, n, values);
    describe(out, found->ndecimals);
    describe(out, reference ? out->reference_place + 1 : 0);
    describe(out, nvalues);
    write_sequence(out, values, nvalues, 8);
    free(values);
    if (!is_inner) {
        out->references = memcpy(realloc(out->references, 8 * n), found->numbers, 8 * n);
        out->reference_place = out->place;
    }
}

/* Numbers or templates, as the seed says, or else text. */
static bool write_direct(writer *out, cells in, bool is_inner) {
    number_column numbers = new_number_column(in.n);
    template_column holes = {.indexes = numbers.indexes};
    size_t kind = choose(out, DICTIONARY_COLUMN), own_count = choose(out, 5);
    size_t most = in.n / 2 + 1; /* which keeps the entries within four times the block */
    bool is_done;
    if (kind == NUMBERS_COLUMN &&
        parse_numbers(out->engine, in, !choose(out, 4), most, &numbers) == OK) {
        is_done = write_entries(out, NUMBERS_COLUMN, &numbers.shapes);
        write_indexes(out, numbers.indexes, in.n, is_inner);
        write_values(out, &numbers, in.n, is_inner);
    } else if (kind == TEMPLATES_COLUMN &&
               parse_templates(out->engine, in, most, own_count, &holes) == OK) {
        is_done = write_entries(out, TEMPLATES_COLUMN, &holes.templates);
        write_indexes(out, holes.indexes, in.n, is_inner);
        describe(out, own_count);
        write_sequence(out, holes.counts.bytes, holes.counts.nbytes / 4, 4);
        for (size_t k = 0, done = 0; k < holes.own_lengths.nbytes / 4; k++) {
            size_t length = ((const u32 *)holes.own_lengths.bytes)[k];
            write_sequence(out, holes.values.bytes + 8 * done, length, 8);
            done += length;
        }
        write_sequence(out, holes.shared.bytes, holes.shared.nbytes / 8, 8);
    } else {
        describe(out, TEXT_COLUMN);
        is_done = write_text(out, in);
    }
    free_number_column(&numbers), free_template_column(&holes);
    return is_done;
}

/* The entries are in the order of their numbers, if they are numbers. */
static bool write_dictionary(writer *out, cells in, const string_set *set, const u32 *indexes) {
    cells unsorted = copy_members(set, in.bytes, NULL);
    number_column keys = new_number_column(set->n);
    u32 *order = malloc(4 * set->n), *ranks = malloc(4 * set->n), *ranked = malloc(4 * in.n);
    if (parse_numbers(out->engine, unsorted, false, set->n, &keys) != OK)
        memset(keys.numbers, 0, 8 * set->n);
    CHECK(rank_numbers(keys.numbers, set->n, order, ranks) == OK);
    CHECK(gather((const u8 *)ranks, set->n, 4, indexes, in.n, (u8 *)ranked) == OK);
    cells entries = copy_members(set, in.bytes, order);
    describe(out, DICTIONARY_COLUMN);
    describe(out, set->n);
    bool is_done = write_direct(out, entries, true);
    write_indexes(out, ranked, in.n, false);
    free_cells(unsorted), free_cells(entries), free_number_column(&keys);
    free(order), free(ranks), free(ranked);
    return is_done;
}

static bool write_column(writer *out, cells in) {
    string_set entries = {0};
    u32 *indexes = malloc(4 * in.n);
    size_t most = in.n / 2 + 1, ntrial = choose(out, 64);
    bool has_entries =
        choose(out, 2) && find_entries(out->engine, in, most, ntrial, indexes, &entries) == OK;
    bool is_done =
        has_entries ? write_dictionary(out, in, &entries, indexes) : write_direct(out, in, false);
    free(indexes), free_set(&entries);
    return is_done;
}

static bool write_table(writer *out, const u8 *in, size_t n, dialect how) {
    table found = {.pitch = pitch_for(in, n, how)};
    found.bounds = malloc(4 * found.pitch * (how.ncolumns + 1));
    CHECK(split_rows(out->engine, in, n, how, &found) == OK);
    size_t ncolumns = found.nrows ? how.ncolumns : 0, nstrays = found.gaps.nbytes / 4;
    describe(out, found.nrows);
    describe(out, ncolumns);
    describe(out, nstrays);
    write_sequence(out, found.gaps.bytes, nstrays, 4);
    write_sequence(out, found.sizes.bytes, nstrays, 4);
    put(out, TEXT, found.strays.bytes, found.strays.nbytes);
    bool is_done = true;
    for (; is_done && out->place < ncolumns; out->place++) {
        const u32 *starts = found.bounds + out->place * found.pitch;
        is_done = write_column(out, (cells){in, starts, starts + found.pitch, found.nrows});
    }
    free(found.bounds), free(found.strays.bytes), free(found.gaps.bytes), free(found.sizes.bytes);
    return is_done;
}

/* Return a packed body, or an empty one if a loop gives up. The dialect is one of those that are
 * guessed, or `fallback`. */
static growing pack_columns(const primitives *engine, const u8 *in, size_t n, dialect fallback,
                            u64 seed) {
    writer out = {.engine = engine, .seed = seed};
    guess guesses[MAX_NGUESSES];
    size_t nguesses = guess_dialects(in, n, guesses), chosen = choose(&out, 2 + nguesses);
    growing packed = {0};
    if (write_table(&out, in, n, chosen < nguesses ? guesses[chosen].found : fallback)) {
        for (unsigned part = 0; part < NPARTS; part++)
            for (unsigned shift = 0; shift < 24; shift += 8)
                CHECK(append(&packed, &(u8){(u8)(out.parts[part].nbytes >> shift)}, 1) == OK);
        for (unsigned part = 0; part < NPARTS; part++)
            if (out.parts[part].nbytes)
                CHECK(append(&packed, out.parts[part].bytes, out.parts[part].nbytes) == OK);
    }
    for (unsigned part = 0; part < NPARTS; part++)
        free(out.parts[part].bytes);
    free(out.keys), free(out.references);
    return packed;
}

/* Decode any bytes as a packed body. Its margin is filled with `filler`, which must not matter. */
static status join_packed(const primitives *engine, const u8 *packed, size_t nbytes, u8 filler,
                          u8 *out, size_t out_nbytes) {
    if (nbytes < BODY_HEAD_NBYTES)
        return ENDS_EARLY;
    size_t sizes[NPARTS], total = 0;
    for (unsigned part = 0; part < NPARTS; part++) {
        const u8 *field = packed + 3 * part;
        size_t claimed = (size_t)(field[0] | field[1] << 8 | field[2] << 16);
        total += sizes[part] = MIN(claimed, nbytes - BODY_HEAD_NBYTES - total);
    }
    u8 *copy = memcpy(malloc(total + BODY_MARGIN), packed + BODY_HEAD_NBYTES, total);
    memset(copy + total, filler, BODY_MARGIN);
    body parts;
    CHECK(open_body(&parts, copy, total + BODY_MARGIN, sizes));
    status result = columns_join(engine, &parts, out, out_nbytes);
    free(copy);
    return result;
}
