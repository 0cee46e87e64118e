/* Decode a columns body: make the cells of a batch of rows, column by column, and copy them into
 * the block row by row. The twin is engine/python/columns/decode.py. */
#include "columns/reader.h"

#define BATCH_NCELLS 2048 /* their spans stay in the first-level cache */
#define LEAST_BATCH_NROWS 32

typedef struct {
    u8 *next, *end;
} output;

/* A first loop, which the compiler vectorises, checks the total. The copies then need no check. */
INLINE status copy_cells(const u8 *arena, const span *cells, size_t n, output *out) {
    u64 total = 0, any_long = 0;
    for (size_t i = 0; i < n; i++) {
        total += size_of(cells[i]);
        any_long |= size_of(cells[i]) >> 5;
    }
    if (total > (size_t)(out->end - out->next))
        return BAD_SIZE;
    u8 *next = out->next;
    out->next += total;
    if (out->end - out->next < 32) {
        for (size_t i = 0; i < n; next += size_of(cells[i++]))
            memcpy(next, arena + offset_of(cells[i]), size_of(cells[i]));
    } else if (any_long) {
        UNROLLED
        for (const span *cell = cells; cell < cells + n; cell++) {
            span copied = *cell;
            copy_wildly(next, arena + offset_of(copied), size_of(copied));
            next += size_of(copied);
        }
    } else {
        UNROLLED
        for (const span *cell = cells; cell < cells + n; cell++) {
            span copied = *cell;
            copy32(next, arena + offset_of(copied));
            next += size_of(copied);
        }
    }
    return OK;
}

WITH_AVX2 static status copy_cells_with_avx2(const u8 *arena, const span *cells, size_t n,
                                             output *out) {
    return copy_cells(arena, cells, n, out);
}

/* The strays that are still to come. Each has the number of the row before which it stands. */
typedef struct {
    const u64 *rows, *sizes;
    size_t n;
    const u8 *text;
} strays;

static status open_strays(decoder *state, size_t nrows, size_t block_nbytes, strays *out) {
    u64 n, row = 0, nbytes = 0;
    TRY(take_varint(state->parts, nrows + 1, &n));
    u64 *rows = allocate_for(state, 2 * (size_t)n, sizeof *rows);
    if (!rows)
        return NO_MEMORY;
    u64 *sizes = rows + n;
    TRY(take_integers(state, (size_t)n, rows));
    TRY(take_integers(state, (size_t)n, sizes));
    for (size_t i = 0; i < n; i++) {
        if (rows[i] > nrows - row || sizes[i] > block_nbytes - nbytes)
            return BAD_SIZE;
        rows[i] = row += rows[i];
        nbytes += sizes[i];
    }
    *out = (strays){rows, sizes, (size_t)n, NULL};
    return take_bytes(state->parts, TEXT, nbytes, &out->text);
}

static status copy_strays(strays *left, size_t row, output *out) {
    for (; left->n && *left->rows == row; left->n--, left->rows++) {
        size_t nbytes = (size_t)*left->sizes++;
        if (nbytes > (size_t)(out->end - out->next))
            return BAD_SIZE;
        memcpy(out->next, left->text, nbytes);
        out->next += nbytes;
        left->text += nbytes;
    }
    return OK;
}

/* Copy the rows from `row` to `end`, and the strays before each. */
static status copy_rows(const decoder *state, const span *cells, size_t ncolumns, size_t row,
                        size_t end, strays *left, output *out) {
    while (row < end) {
        TRY(copy_strays(left, row, out));
        size_t stop = left->n ? MIN((size_t)*left->rows, end) : end, n = (stop - row) * ncolumns;
        TRY(state->engine->has_avx2 ? copy_cells_with_avx2(state->arena, cells, n, out)
                                    : copy_cells(state->arena, cells, n, out));
        cells += n;
        row = stop;
    }
    return OK;
}

static status join(decoder *state, output *out) {
    size_t block_nbytes = (size_t)(out->end - out->next);
    u64 nrows, ncolumns;
    TRY(take_varint(state->parts, block_nbytes, &nrows));
    TRY(take_varint(state->parts, nrows ? MIN(block_nbytes / nrows, MAX_NCOLUMNS) : 0, &ncolumns));
    if (nrows && !ncolumns)
        return BAD_FIELD;
    strays left;
    TRY(open_strays(state, (size_t)nrows, block_nbytes, &left));

    size_t batch_nrows = MAX(BATCH_NCELLS / MAX(ncolumns, 1), LEAST_BATCH_NROWS);
    state->batch_nrows = batch_nrows = MIN(MIN(batch_nrows, INTEGERS_BATCH), nrows);
    state->nholes_left = block_nbytes / 2;
    state->arena_limit = state->entries_left = ENTRIES_SHARE * block_nbytes;
    state->arena = allocate_for(state, state->arena_limit + block_nbytes + ARENA_MARGIN, 1);
    column *columns = allocate_for(state, ncolumns, sizeof *columns);
    span *cells = allocate_for(state, batch_nrows * ncolumns, sizeof *cells);
    if (!state->arena || !columns || !cells)
        return NO_MEMORY;
    for (size_t place = 0; place < ncolumns; place++)
        TRY(open_column(state, columns, place, (size_t)nrows));
    TRY(close_body(state->parts));

    size_t entries_nbytes = state->arena_nbytes;
    state->arena_limit = entries_nbytes + block_nbytes;
    for (size_t row = 0; row < nrows; row += batch_nrows) {
        size_t n = MIN(nrows - row, batch_nrows);
        state->arena_nbytes = entries_nbytes;
        for (size_t place = 0; place < ncolumns; place++)
            TRY(render_cells(state, columns + place, n, cells + place, ncolumns));
        TRY(copy_rows(state, cells, ncolumns, row, row + n, &left, out));
    }
    TRY(copy_strays(&left, nrows, out));
    for (size_t place = 0; place < ncolumns; place++)
        TRY(close_column(columns + place));
    return out->next == out->end ? OK : BAD_SIZE;
}

status columns_join(const primitives *engine, body *parts, u8 *out, size_t out_nbytes) {
    decoder state = {.engine = engine, .parts = parts};
    status result = join(&state, &(output){out, out + out_nbytes});
    release_all(&state);
    return result;
}
