/* The bindings of the columns method. Arrays come and go as bytes in the machine's order.
 * A function that gives up returns None. */
#include "columns_bindings.h"
#include "columns/columns.h"
#include "columns/string_set.h"
#include "huffman/segments.h"
#include "structured_bindings.h"

/* Cells as Python gives them: their bytes, their starts and their ends. */
typedef struct {
    Py_buffer bytes, starts, ends;
} held_cells;

#define CELLS_FORMAT "(y*y*y*)"
#define CELLS_ARGUMENTS(held) &(held).bytes, &(held).starts, &(held).ends

static bool as_cells(const held_cells *held, cells *out) {
    integers starts, ends;
    if (!as_integers(&held->starts, 4, &starts) || !as_integers(&held->ends, 4, &ends) ||
        starts.n != ends.n || held->bytes.len < CELL_MARGIN || held->bytes.len > INT32_MAX)
        return false;
    *out = (cells){held->bytes.buf, starts.items, ends.items, starts.n};
    u32 limit = (u32)(held->bytes.len - CELL_MARGIN), signs = 0;
    for (size_t i = 0; i < out->n; i++)
        signs |= out->starts[i] | out->ends[i] | (out->ends[i] - out->starts[i] - 1) |
                 (limit - out->ends[i]);
    return !(signs >> 31);
}

static void release_cells(held_cells *held) {
    PyBuffer_Release(&held->bytes);
    PyBuffer_Release(&held->starts);
    PyBuffer_Release(&held->ends);
}

static PyObject *new_array(size_t n, size_t item_nbytes, void *items) {
    u8 *contents = NULL;
    PyObject *array = new_bytes(n * item_nbytes, &contents);
    memcpy(items, &contents, sizeof contents);
    return array;
}

static PyObject *bytes_of(const growing *buffer) {
    return PyBytes_FromStringAndSize((const char *)buffer->bytes, (Py_ssize_t)buffer->nbytes);
}

/* The starts or the ends of a set's members. */
static PyObject *bounds_of(const string_set *set, bool ends) {
    u32 *bounds;
    PyObject *array = new_array(set->n, sizeof *bounds, &bounds);
    for (size_t i = 0; array && i < set->n; i++)
        bounds[i] = members_of(set)[i].start + (ends ? members_of(set)[i].nbytes : 0);
    return array;
}

/* A set that has its own bytes, as cells. */
static PyObject *cells_of(const string_set *set) {
    u8 *bytes;
    PyObject *padded = new_array(set->own.nbytes + CELL_MARGIN, 1, &bytes);
    if (padded) {
        memcpy(bytes, set->own.bytes, set->own.nbytes);
        memset(bytes + set->own.nbytes, 0, CELL_MARGIN);
    }
    return Py_BuildValue("NNN", padded, bounds_of(set, false), bounds_of(set, true));
}

static PyObject *outcome_or_none(status result, PyObject *value) {
    return result == NO_ROOM ? Py_NewRef(Py_None) : outcome(result, value);
}

/* Keeps the GIL: a few lines take less time than winning the GIL back. */
PyObject *py_guess_dialects(PyObject *module, PyObject *args) {
    Py_buffer in;
    if (!PyArg_ParseTuple(args, "y*", &in))
        return NULL;
    guess guesses[MAX_NGUESSES];
    size_t n = guess_dialects(in.buf, MIN((size_t)in.len, MAX_NBYTES), guesses);
    PyBuffer_Release(&in);
    PyObject *list = PyList_New((Py_ssize_t)n);
    for (size_t i = 0; list && i < n; i++) {
        dialect found = guesses[i].found;
        PyObject *item = Py_BuildValue("iiiii", found.delimiter, found.quote, (int)found.ncolumns,
                                       found.line_end, (int)guesses[i].kind);
        if (!item || PyList_SetItem(list, (Py_ssize_t)i, item))
            Py_CLEAR(list);
    }
    return list;
}

PyObject *py_split_rows(PyObject *module, PyObject *args) {
    Py_buffer in;
    dialect how;
    Py_ssize_t ncolumns;
    if (!PyArg_ParseTuple(args, "y*bbnb", &in, &how.delimiter, &how.quote, &ncolumns,
                          &how.line_end))
        return NULL;
    const primitives *engine = chosen_engine;
    size_t n = (size_t)in.len;
    table found = {0};
    PyObject *bounds = NULL, *value = NULL;
    status result = BAD_SIZE;
    how.ncolumns = (size_t)ncolumns;
    if (n <= MAX_NBYTES && ncolumns >= 1 && ncolumns <= MAX_NCOLUMNS) {
        WITHOUT_GIL(found.pitch = pitch_for(in.buf, n, how));
        result = NO_MEMORY;
        if ((bounds = new_array(found.pitch * (how.ncolumns + 1), sizeof(u32), &found.bounds)))
            WITHOUT_GIL(result = split_rows(engine, in.buf, n, how, &found));
    }
    PyBuffer_Release(&in);
    if (result == OK)
        value =
            Py_BuildValue("OnnNNN", bounds, (Py_ssize_t)found.pitch, (Py_ssize_t)found.nrows,
                          bytes_of(&found.strays), bytes_of(&found.gaps), bytes_of(&found.sizes));
    Py_XDECREF(bounds);
    free(found.strays.bytes);
    free(found.gaps.bytes);
    free(found.sizes.bytes);
    return outcome(result, value);
}

PyObject *py_find_entries(PyObject *module, PyObject *args) {
    held_cells held;
    Py_ssize_t most, ntrial;
    if (!PyArg_ParseTuple(args, CELLS_FORMAT "nn", CELLS_ARGUMENTS(held), &most, &ntrial))
        return NULL;
    const primitives *engine = chosen_engine;
    cells in;
    string_set entries = {0};
    u32 *items;
    PyObject *indexes = NULL, *value = NULL;
    status result = BAD_SIZE;
    if (as_cells(&held, &in)) {
        result = NO_MEMORY;
        if ((indexes = new_array(in.n, sizeof *items, &items)))
            WITHOUT_GIL(
                result = find_entries(engine, in, (size_t)most, (size_t)ntrial, items, &entries));
    }
    release_cells(&held);
    if (result == OK)
        value =
            Py_BuildValue("ONN", indexes, bounds_of(&entries, false), bounds_of(&entries, true));
    Py_XDECREF(indexes);
    free_set(&entries);
    return outcome_or_none(result, value);
}

PyObject *py_predict_indexes(PyObject *module, PyObject *args) {
    Py_buffer in, given_keys;
    unsigned style;
    if (!PyArg_ParseTuple(args, "y*Iy*", &in, &style, &given_keys))
        return NULL;
    integers indexes, keys = {NULL, 0, 4};
    u32 *items;
    PyObject *codes = NULL;
    status result = BAD_SIZE;
    if (as_integers(&in, 4, &indexes) && style != PLAIN_INDEXES &&
        (style < BY_FIRST_COLUMN || (as_integers(&given_keys, 4, &keys) && keys.n == indexes.n))) {
        result = NO_MEMORY;
        if ((codes = new_array(indexes.n, sizeof *items, &items)))
            WITHOUT_GIL(result =
                            predict_indexes(indexes.items, indexes.n, style, keys.items, items));
    }
    PyBuffer_Release(&in);
    PyBuffer_Release(&given_keys);
    return outcome(result, codes);
}

PyObject *py_rank_numbers(PyObject *module, PyObject *args) {
    Py_buffer in;
    if (!PyArg_ParseTuple(args, "y*", &in))
        return NULL;
    integers numbers;
    u32 *order_items, *rank_items;
    PyObject *order = NULL, *ranks = NULL, *value = NULL;
    status result = BAD_SIZE;
    if (as_integers(&in, 8, &numbers)) {
        result = NO_MEMORY;
        if ((order = new_array(numbers.n, sizeof(u32), &order_items)) &&
            (ranks = new_array(numbers.n, sizeof(u32), &rank_items)))
            WITHOUT_GIL(result = rank_numbers(numbers.items, numbers.n, order_items, rank_items));
    }
    PyBuffer_Release(&in);
    if (result == OK)
        value = PyTuple_Pack(2, order, ranks);
    Py_XDECREF(order);
    Py_XDECREF(ranks);
    return outcome(result, value);
}

PyObject *py_gather(PyObject *module, PyObject *args) {
    Py_buffer table, in;
    unsigned width;
    if (!PyArg_ParseTuple(args, "y*Iy*", &table, &width, &in))
        return NULL;
    integers indexes;
    u8 *items;
    PyObject *gathered = NULL;
    status result = BAD_SIZE;
    if (as_integers(&in, 4, &indexes) && (width == 1 || width == 4 || width == 8)) {
        result = NO_MEMORY;
        if ((gathered = new_array(indexes.n, width, &items)))
            WITHOUT_GIL(result = gather(table.buf, (size_t)table.len / width, width, indexes.items,
                                        indexes.n, items));
    }
    PyBuffer_Release(&table);
    PyBuffer_Release(&in);
    return outcome(result, gathered);
}

PyObject *py_gather_text(PyObject *module, PyObject *args) {
    held_cells held;
    if (!PyArg_ParseTuple(args, CELLS_FORMAT, CELLS_ARGUMENTS(held)))
        return NULL;
    cells in;
    text_column text = {0};
    PyObject *value = NULL;
    status result = BAD_SIZE;
    if (as_cells(&held, &in))
        WITHOUT_GIL(result = gather_text(in, &text));
    release_cells(&held);
    if (result == OK)
        value =
            Py_BuildValue("nniN", (Py_ssize_t)text.prefix_nbytes, (Py_ssize_t)text.suffix_nbytes,
                          text.terminator, bytes_of(&text.bytes));
    free(text.bytes.bytes);
    return outcome_or_none(result, value);
}

PyObject *py_parse_numbers(PyObject *module, PyObject *args) {
    held_cells held;
    int as_patterns;
    Py_ssize_t most;
    if (!PyArg_ParseTuple(args, CELLS_FORMAT "pn", CELLS_ARGUMENTS(held), &as_patterns, &most))
        return NULL;
    const primitives *engine = chosen_engine;
    cells in;
    number_column found = {0};
    PyObject *indexes = NULL, *numbers = NULL, *present = NULL, *value = NULL;
    status result = BAD_SIZE;
    if (as_cells(&held, &in)) {
        result = NO_MEMORY;
        if ((indexes = new_array(in.n, sizeof(u32), &found.indexes)) &&
            (numbers = new_array(in.n, sizeof(u64), &found.numbers)) &&
            (present = new_array(in.n, 1, &found.present)))
            WITHOUT_GIL(result = parse_numbers(engine, in, as_patterns, (size_t)most, &found));
    }
    release_cells(&held);
    if (result == OK)
        value = Py_BuildValue("INOOO", found.ndecimals, cells_of(&found.shapes), indexes, numbers,
                              present);
    Py_XDECREF(indexes);
    Py_XDECREF(numbers);
    Py_XDECREF(present);
    free_set(&found.shapes);
    return outcome_or_none(result, value);
}

PyObject *py_present_values(PyObject *module, PyObject *args) {
    Py_buffer in, present, given_reference;
    if (!PyArg_ParseTuple(args, "y*y*y*", &in, &present, &given_reference))
        return NULL;
    integers numbers, reference = {NULL, 0, 8};
    u64 *items;
    size_t n = 0;
    PyObject *values = NULL;
    status result = BAD_SIZE;
    if (as_integers(&in, 8, &numbers) && (size_t)present.len == numbers.n &&
        (!given_reference.len ||
         (as_integers(&given_reference, 8, &reference) && reference.n == numbers.n))) {
        result = (values = new_array(numbers.n, sizeof *items, &items)) ? OK : NO_MEMORY;
        if (values)
            WITHOUT_GIL(
                n = present_values(numbers.items, present.buf, reference.items, numbers.n, items));
    }
    PyBuffer_Release(&in);
    PyBuffer_Release(&present);
    PyBuffer_Release(&given_reference);
    if (result != OK)
        return outcome(result, values);
    PyObject *used = PySequence_GetSlice(values, 0, (Py_ssize_t)(n * sizeof *items));
    Py_DECREF(values);
    return used;
}

PyObject *py_parse_templates(PyObject *module, PyObject *args) {
    held_cells held;
    Py_ssize_t most, own_count;
    if (!PyArg_ParseTuple(args, CELLS_FORMAT "nn", CELLS_ARGUMENTS(held), &most, &own_count))
        return NULL;
    const primitives *engine = chosen_engine;
    cells in;
    template_column found = {0};
    PyObject *indexes = NULL, *value = NULL;
    status result = BAD_SIZE;
    if (as_cells(&held, &in)) {
        result = NO_MEMORY;
        if ((indexes = new_array(in.n, sizeof(u32), &found.indexes)))
            WITHOUT_GIL(result =
                            parse_templates(engine, in, (size_t)most, (size_t)own_count, &found));
    }
    release_cells(&held);
    if (result == OK)
        value = Py_BuildValue("NONNNN", cells_of(&found.templates), indexes,
                              bytes_of(&found.counts), bytes_of(&found.own_lengths),
                              bytes_of(&found.values), bytes_of(&found.shared));
    Py_XDECREF(indexes);
    free_template_column(&found);
    return outcome_or_none(result, value);
}

PyObject *py_columns_join(PyObject *module, PyObject *args) {
    Py_buffer in, out;
    Py_ssize_t sizes[NPARTS];
    if (!PyArg_ParseTuple(args, "y*(nnnn)w*", &in, sizes, sizes + 1, sizes + 2, sizes + 3, &out))
        return NULL;
    const primitives *engine = chosen_engine;
    body parts;
    status result = BAD_SIZE;
    if (as_body(&in, sizes, &parts) && (size_t)out.len <= MAX_NBYTES)
        WITHOUT_GIL(result = columns_join(engine, &parts, out.buf, (size_t)out.len));
    PyBuffer_Release(&in);
    PyBuffer_Release(&out);
    return outcome(result, Py_NewRef(Py_None));
}
