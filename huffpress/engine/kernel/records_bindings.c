/* The bindings of the records method. Arrays of values pass as bytes objects, which cannot change
 * during a call. Functions that only take a small sample keep the GIL. */
#include "records_bindings.h"
#include "records/decimals.h"
#include "records/decode.h"
#include "records/layout.h"
#include "records/periods.h"
#include "structured_bindings.h"

typedef struct {
    const u64 *items;
    size_t n;
} value_array;

/* A converter for "O&": from 1 to MAX_NRECORDS values. */
static int as_values(PyObject *object, void *values) {
    char *bytes;
    Py_ssize_t nbytes;
    if (PyBytes_AsStringAndSize(object, &bytes, &nbytes))
        return false;
    size_t n = (size_t)nbytes / sizeof(u64);
    if (!n || n > MAX_NRECORDS || (size_t)nbytes % sizeof(u64) ||
        (uintptr_t)bytes % _Alignof(u64)) {
        outcome(BAD_SIZE, NULL);
        return false;
    }
    *(value_array *)values = (value_array){(const u64 *)(const void *)bytes, n};
    return true;
}

static PyObject *new_values(size_t n, u64 **values) {
    u8 *contents = NULL;
    PyObject *bytes = new_bytes(n * sizeof(u64), &contents);
    *values = (u64 *)(void *)contents;
    return bytes;
}

/* A converter for "O&": a tuple of the shift and the taps, each a distance and a weight. */
static int as_predictor(PyObject *object, void *address) {
    predictor *model = address;
    *model = (predictor){0};
    PyObject *taps;
    if (!PyArg_ParseTuple(object, "IO!", &model->shift, &PyTuple_Type, &taps))
        return false;
    bool fits = model->shift <= MAX_SHIFT && PyTuple_Size(taps) <= MAX_NTAPS;
    for (Py_ssize_t k = 0; fits && k < PyTuple_Size(taps); k++) {
        Py_ssize_t distance;
        long long weight;
        if (!PyArg_ParseTuple(PyTuple_GetItem(taps, k), "nL", &distance, &weight))
            return false;
        fits = distance >= 2 && (size_t)distance <= MAX_NRECORDS;
        if (fits)
            add_tap(model, (size_t)distance, (u64)weight);
    }
    if (!fits)
        outcome(BAD_SIZE, NULL);
    return fits;
}

PyObject *py_record_sizes(PyObject *module, PyObject *args) {
    Py_buffer in;
    if (!PyArg_ParseTuple(args, "y*", &in))
        return NULL;
    u64 sizes[2];
    size_t nsizes = record_sizes(chosen_engine, in.buf, (size_t)in.len, sizes);
    PyBuffer_Release(&in);
    return new_list(sizes, nsizes);
}

PyObject *py_find_fields(PyObject *module, PyObject *args) {
    Py_buffer in;
    unsigned size;
    if (!PyArg_ParseTuple(args, "y*I", &in, &size))
        return NULL;
    const primitives *engine = chosen_engine;
    record_layout layout;
    bool fits =
        size && size <= MAX_RECORD_NBYTES && (size_t)in.len >= SURVEY_RUN * size + MAX_WIDTH;
    if (fits)
        WITHOUT_GIL(find_fields(engine, in.buf, (size_t)in.len, size, &layout));
    PyBuffer_Release(&in);
    if (!fits)
        return outcome(BAD_SIZE, NULL);
    PyObject *fields = PyList_New((Py_ssize_t)layout.nfields);
    for (size_t k = 0; fields && k < layout.nfields; k++) {
        field_type type = layout.types[k];
        PyObject *field =
            Py_BuildValue("INI", type.width, PyBool_FromLong(type.big_endian), layout.costs[k]);
        if (!field || PyList_SetItem(fields, (Py_ssize_t)k, field))
            Py_CLEAR(fields);
    }
    return Py_BuildValue("KKnN", (unsigned long long)layout.price,
                         (unsigned long long)layout.plain_cost, (Py_ssize_t)layout.start, fields);
}

PyObject *py_looks_sparse(PyObject *module, PyObject *args) {
    value_array values;
    if (!PyArg_ParseTuple(args, "O&", as_values, &values))
        return NULL;
    return PyBool_FromLong(looks_sparse(values.items, values.n));
}

PyObject *py_row_length(PyObject *module, PyObject *args) {
    value_array values;
    unsigned longest;
    if (!PyArg_ParseTuple(args, "O&I", as_values, &values, &longest))
        return NULL;
    if (longest > values.n)
        return outcome(BAD_SIZE, NULL);
    const primitives *engine = chosen_engine;
    size_t length = 0;
    status result;
    WITHOUT_GIL(result = row_length(engine, values.items, values.n, longest, &length));
    return outcome(result, PyLong_FromSize_t(length));
}

PyObject *py_read_field(PyObject *module, PyObject *args) {
    Py_buffer in;
    unsigned size, offset, width, how, back;
    int big_endian;
    if (!PyArg_ParseTuple(args, "y*IIIpII", &in, &size, &offset, &width, &big_endian, &how, &back))
        return NULL;
    const primitives *engine = chosen_engine;
    PyObject *array = NULL;
    bool fits = is_word_width(width) && offset < size && width <= size - offset && back <= offset &&
                how <= AS_DIFFERENCE_OF_FIELDS && (size_t)in.len % size == 0 &&
                (size_t)in.len / size <= MAX_NRECORDS;
    if (fits) {
        size_t n = (size_t)in.len / size;
        field_type type = {width, big_endian};
        u64 *values;
        if ((array = new_values(n, &values)) && n)
            WITHOUT_GIL(read_field(engine, (u8 *)in.buf + offset, size, n, type, (reading)how, back,
                                   values));
    }
    PyBuffer_Release(&in);
    return fits ? array : outcome(BAD_SIZE, NULL);
}

PyObject *py_tabulate(PyObject *module, PyObject *args) {
    value_array values;
    unsigned wanted;
    if (!PyArg_ParseTuple(args, "O&I", as_values, &values, &wanted))
        return NULL;
    size_t most = MIN(wanted, MAX_TABLE_SIZE), size = 0;
    u64 *indexes, *table = malloc((most + 1) * sizeof *table);
    PyObject *array = table ? new_values(values.n, &indexes) : NULL, *found = NULL;
    status result = NO_MEMORY;
    if (array)
        WITHOUT_GIL(result = tabulate(values.items, values.n, most, table, &size, indexes));
    if (result == OK && size) {
        PyObject *entries =
            PyBytes_FromStringAndSize((char *)table, (Py_ssize_t)(size * sizeof *table));
        found = Py_BuildValue("NO", entries, array);
    } else if (result == OK) {
        found = Py_NewRef(Py_None);
    }
    Py_XDECREF(array);
    free(table);
    return outcome(result, found);
}

PyObject *py_find_divisor(PyObject *module, PyObject *args) {
    value_array words;
    unsigned width;
    if (!PyArg_ParseTuple(args, "O&I", as_values, &words, &width))
        return NULL;
    if ((width != 4 && width != 8) || words.n > INTEGERS_BATCH)
        return outcome(BAD_SIZE, NULL);
    return PyLong_FromUnsignedLongLong(find_divisor(chosen_engine, words.items, words.n, width));
}

PyObject *py_split_decimals(PyObject *module, PyObject *args) {
    value_array words;
    unsigned width;
    int big_endian;
    unsigned long long divisor;
    if (!PyArg_ParseTuple(args, "O&IpK", as_values, &words, &width, &big_endian, &divisor))
        return NULL;
    if ((width != 4 && width != 8) || !divisor || divisor > MAX_TERM)
        return outcome(BAD_SIZE, NULL);
    const primitives *engine = chosen_engine;
    u64 *numerators;
    u8 *note_bytes = NULL;
    PyObject *numerator_array = new_values(words.n, &numerators);
    PyObject *note_array = numerator_array ? new_bytes(words.n * sizeof(u32), &note_bytes) : NULL,
             *text = NULL;
    if (note_array) {
        u32 *notes = (u32 *)(void *)note_bytes;
        size_t nexceptions;
        u8 *out;
        WITHOUT_GIL(nexceptions = split_decimals(engine, words.items, words.n, width, divisor,
                                                 numerators, notes));
        if ((text = new_bytes(nexceptions * width, &out)) && nexceptions)
            WITHOUT_GIL(write_exceptions(words.items, notes, words.n,
                                         (field_type){width, big_endian}, out));
    }
    return Py_BuildValue("NNN", numerator_array, note_array, text);
}

PyObject *py_rescale(PyObject *module, PyObject *args) {
    value_array values;
    if (!PyArg_ParseTuple(args, "O&", as_values, &values))
        return NULL;
    integers numbers = {values.items, values.n, sizeof(u64)};
    u64 *scaled, step;
    WITHOUT_GIL(step = step_of(numbers, values.items[0], true));
    if (step <= 1)
        return Py_BuildValue("iO", 1, PyTuple_GetItem(args, 0));
    PyObject *array = new_values(values.n, &scaled);
    if (array)
        WITHOUT_GIL(rescale(values.items, values.n, step, scaled));
    return Py_BuildValue("KN", (unsigned long long)step, array);
}

PyObject *py_predict(PyObject *module, PyObject *args) {
    value_array values;
    predictor model;
    if (!PyArg_ParseTuple(args, "O&O&", as_values, &values, as_predictor, &model))
        return NULL;
    if (!model.ntaps)
        return outcome(BAD_SIZE, NULL);
    u64 *residuals;
    PyObject *array = new_values(values.n, &residuals);
    if (array)
        WITHOUT_GIL(predict(&model, values.items, 0, values.n, residuals));
    return array;
}

PyObject *py_residual_cost(PyObject *module, PyObject *args) {
    value_array values;
    predictor model;
    if (!PyArg_ParseTuple(args, "O&O&", as_values, &values, as_predictor, &model))
        return NULL;
    return PyLong_FromUnsignedLongLong(
        residual_cost(chosen_engine, &model, values.items, values.n));
}

PyObject *py_normal_equations(PyObject *module, PyObject *args) {
    value_array values;
    predictor model;
    unsigned long long noise;
    if (!PyArg_ParseTuple(args, "O&O&K", as_values, &values, as_predictor, &model, &noise))
        return NULL;
    if (!model.ntaps)
        return outcome(BAD_SIZE, NULL);
    u64 *sums;
    PyObject *matrix = new_values((model.ntaps + 1) * (model.ntaps + 1), &sums);
    if (matrix)
        WITHOUT_GIL(normal_equations(&model, values.items, values.n, noise, sums));
    return matrix;
}

PyObject *py_records_decode(PyObject *module, PyObject *args) {
    Py_buffer in, out;
    Py_ssize_t sizes[NPARTS];
    if (!PyArg_ParseTuple(args, "y*(nnnn)w*", &in, sizes, sizes + 1, sizes + 2, sizes + 3, &out))
        return NULL;
    const primitives *engine = chosen_engine;
    body parts;
    status result = BAD_SIZE;
    if (as_body(&in, sizes, &parts))
        WITHOUT_GIL(result = records_decode(engine, &parts, out.buf, (size_t)out.len));
    PyBuffer_Release(&in);
    PyBuffer_Release(&out);
    return outcome(result, Py_NewRef(Py_None));
}
