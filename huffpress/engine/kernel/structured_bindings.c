/* The bindings for sequences of integers and for inner streams. */
#include "structured_bindings.h"
#include "huffman/segments.h"
#include "structured/long_matches.h"

bool as_integers(const Py_buffer *buffer, int width, integers *values) {
    if ((width != 4 && width != 8) || buffer->len % width || (uintptr_t)buffer->buf % (size_t)width)
        return false;
    *values = (integers){buffer->buf, (size_t)(buffer->len / width), (unsigned)width};
    return values->n > 0 && values->n <= MAX_NBYTES;
}

bool as_body(const Py_buffer *buffer, const Py_ssize_t *sizes, body *parts) {
    size_t part_nbytes[NPARTS];
    for (unsigned part = 0; part < NPARTS; part++)
        part_nbytes[part] = (size_t)sizes[part];
    return open_body(parts, buffer->buf, (size_t)buffer->len, part_nbytes);
}

PyObject *py_integers_encode(PyObject *module, PyObject *args) {
    Py_buffer in;
    int width;
    unsigned order;
    if (!PyArg_ParseTuple(args, "y*iI", &in, &width, &order))
        return NULL;
    const primitives *engine = chosen_engine;
    integers values;
    integer_header header;
    u8 *bins = NULL;
    status result = BAD_SIZE;
    if (as_integers(&in, width, &values) && order <= MAX_ORDER) {
        result = NO_MEMORY;
        if ((bins = malloc(values.n + extra_bound(values.n))))
            WITHOUT_GIL(result =
                            integers_encode(engine, values, order, &header, bins, bins + values.n));
    }
    PyBuffer_Release(&in);
    PyObject *coded = NULL;
    if (result == OK) {
        const char *bytes = (const char *)bins;
        PyObject *bin_bytes =
            PyBytes_FromStringAndSize(bytes, header.step ? (Py_ssize_t)values.n : 0);
        PyObject *extra =
            PyBytes_FromStringAndSize(bytes + values.n, (Py_ssize_t)header.extra_nbytes);
        coded = Py_BuildValue("LKINN", (long long)header.base, (unsigned long long)header.step,
                              header.top_nbits, bin_bytes, extra);
    }
    free(bins);
    return outcome(result, coded);
}

static status read_all(const primitives *engine, body *parts, size_t n, u64 *out) {
    integer_reader reader;
    TRY(open_integers(engine, parts, n, &reader));
    for (size_t done = 0; done < n; done += INTEGERS_BATCH)
        TRY(read_integers(&reader, MIN(n - done, INTEGERS_BATCH), out + done));
    TRY(close_integers(&reader));
    return close_body(parts);
}

PyObject *py_integers_decode(PyObject *module, PyObject *args) {
    Py_buffer in;
    Py_ssize_t sizes[NPARTS], n;
    if (!PyArg_ParseTuple(args, "y*(nnnn)n", &in, sizes, sizes + 1, sizes + 2, sizes + 3, &n))
        return NULL;
    const primitives *engine = chosen_engine;
    body parts;
    u8 *out;
    PyObject *values = NULL;
    status result = BAD_SIZE;
    if (as_body(&in, sizes, &parts) && (size_t)n <= MAX_NBYTES) {
        result = NO_MEMORY;
        if ((values = new_bytes((size_t)n * sizeof(u64), &out)))
            WITHOUT_GIL(result = read_all(engine, &parts, (size_t)n, (u64 *)out));
    }
    PyBuffer_Release(&in);
    return outcome(result, values);
}

/* Keeps the GIL: a sample takes less time than winning the GIL back. */
PyObject *py_integer_costs(PyObject *module, PyObject *args) {
    Py_buffer in;
    int width;
    unsigned max_order;
    if (!PyArg_ParseTuple(args, "y*iI", &in, &width, &max_order))
        return NULL;
    integers values;
    u64 costs[MAX_ORDER + 1];
    bool fits = as_integers(&in, width, &values) && max_order <= MAX_ORDER;
    if (fits)
        integer_costs(chosen_engine, values, max_order, costs);
    PyBuffer_Release(&in);
    return fits ? new_list(costs, max_order + 1) : outcome(BAD_SIZE, NULL);
}

/* Keeps the GIL too: the search skips most of its input. */
PyObject *py_long_matches(PyObject *module, PyObject *args) {
    Py_buffer in;
    unsigned key_nbytes;
    if (!PyArg_ParseTuple(args, "y*I", &in, &key_nbytes))
        return NULL;
    coverage found = {0, 0};
    bool fits =
        (size_t)in.len <= MAX_NBYTES && key_nbytes >= 1 && key_nbytes <= LONG_MATCH_MAX_KEY_NBYTES;
    if (fits)
        found = long_matches(in.buf, (size_t)in.len, key_nbytes);
    PyBuffer_Release(&in);
    if (!fits)
        return outcome(BAD_SIZE, NULL);
    return Py_BuildValue("nn", (Py_ssize_t)found.nmatches, (Py_ssize_t)found.ncovered);
}
