/* The kernel as a Python module. Each function is defined by its twin in engine/python.
 * Every function checks its sizes, then releases the GIL for the work. */
#include "bindings.h"
#include "columns_bindings.h"
#include "lz77/lz77.h"
#include "records_bindings.h"
#include "sampling/sampling.h"
#include "structured_bindings.h"
#include "transforms/block_sort.h"
#include "transforms/branch_filter.h"
#include "transforms/planes.h"

#define QUICK_COPY_NBYTES 4096 /* less is not worth giving up the GIL for */

static PyObject *py_engines(PyObject *module, PyObject *unused) {
    PyObject *names = PyList_New(0);
    for (const primitives *const *engine = available_engines(); names && *engine; engine++) {
        PyObject *name = PyUnicode_FromString((*engine)->name);
        if (!name || PyList_Append(names, name))
            Py_CLEAR(names);
        Py_XDECREF(name);
    }
    return names;
}

static PyObject *py_select(PyObject *module, PyObject *args) {
    const char *name;
    if (!PyArg_ParseTuple(args, "s", &name))
        return NULL;
    for (const primitives *const *engine = available_engines(); *engine; engine++)
        if (!strcmp((*engine)->name, name)) {
            chosen_engine = *engine;
            return Py_NewRef(Py_None); /* Py_RETURN_NONE from newer headers is wrong on 3.11 */
        }
    return PyErr_Format(PyExc_ValueError, "no %s engine here", name);
}

static PyObject *py_copy(PyObject *module, PyObject *args) {
    Py_buffer in, out;
    if (!PyArg_ParseTuple(args, "y*w*", &in, &out))
        return NULL;
    status result = in.len == out.len ? OK : BAD_SIZE;
    if (result == OK && in.len < QUICK_COPY_NBYTES)
        memmove(out.buf, in.buf, (size_t)in.len);
    else if (result == OK && in.buf != out.buf)
        WITHOUT_GIL(memmove(out.buf, in.buf, (size_t)in.len));
    PyBuffer_Release(&in);
    PyBuffer_Release(&out);
    return outcome(result, Py_NewRef(Py_None));
}

static PyObject *py_count(PyObject *module, PyObject *args) {
    Py_buffer in;
    if (!PyArg_ParseTuple(args, "y*", &in))
        return NULL;
    const primitives *engine = chosen_engine;
    u64 totals[NSYMBOLS];
    status result;
    WITHOUT_GIL(result = count_bytes(engine, in.buf, (size_t)in.len, totals));
    PyBuffer_Release(&in);
    return outcome(result, result == OK ? new_list(totals, NSYMBOLS) : NULL);
}

static PyObject *py_checksum(PyObject *module, PyObject *args) {
    Py_buffer in;
    if (!PyArg_ParseTuple(args, "y*", &in))
        return NULL;
    const primitives *engine = chosen_engine;
    bool is_ours = engine->checksum && in.len >= CHECKSUM_MIN_NBYTES;
    u64 hash = 0;
    if (is_ours)
        WITHOUT_GIL(hash = engine->checksum(in.buf, (size_t)in.len));
    PyBuffer_Release(&in);
    return is_ours ? PyLong_FromUnsignedLongLong(hash) : Py_NewRef(Py_None);
}

/* The coders take (in, out), then perhaps some numbers, and return the size of the stream. */
#define CODER(name, format, nsymbols, is_valid, ...)                                               \
    static PyObject *py_##name(PyObject *module, PyObject *args) {                                 \
        Py_buffer in, out;                                                                         \
        unsigned given[3];                                                                         \
        if (!PyArg_ParseTuple(args, "y*w*" format, &in, &out, given, given + 1, given + 2))        \
            return NULL;                                                                           \
        const primitives *engine = chosen_engine;                                                  \
        size_t n = (size_t)(nsymbols), stream_nbytes = 0;                                          \
        status result = BAD_SIZE;                                                                  \
        if (n <= MAX_NBYTES && (is_valid))                                                         \
            WITHOUT_GIL(result = name(__VA_ARGS__, in.buf, (size_t)in.len, out.buf,                \
                                      (size_t)out.len, &stream_nbytes));                           \
        PyBuffer_Release(&in);                                                                     \
        PyBuffer_Release(&out);                                                                    \
        return outcome(result, PyLong_FromSize_t(stream_nbytes));                                  \
    }
#define LAYOUT ((plane_layout){given[0], given[1], given[2]})
#define LAYOUT_FITS (LAYOUT.width >= 2 && LAYOUT.width <= MAX_WIDTH && n % LAYOUT.width == 0)

CODER(huffman_encode, "", in.len, true, engine)
CODER(huffman_decode, "", out.len, true, engine)
CODER(planes_encode, "ipi", in.len, LAYOUT_FITS, engine, LAYOUT)
CODER(planes_decode, "ipi", out.len, LAYOUT_FITS, engine, LAYOUT)
CODER(lz77_encode, "i", in.len, given[0] <= OPTIMAL, engine, (strategy)given[0])
CODER(lz77_decode, "", out.len, true, engine)

static PyObject *py_filter_branches(PyObject *module, PyObject *args) {
    Py_buffer block;
    Py_ssize_t start, end;
    int is_arm, sign;
    if (!PyArg_ParseTuple(args, "w*pnni", &block, &is_arm, &start, &end, &sign))
        return NULL;
    bool fits = 0 <= start && start <= end && end <= block.len && (size_t)end <= MAX_NBYTES;
    if (fits)
        WITHOUT_GIL(filter_branches(is_arm, block.buf, (size_t)start, (size_t)end, sign));
    PyBuffer_Release(&block);
    return outcome(fits ? OK : BAD_SIZE, Py_NewRef(Py_None));
}

static PyObject *py_branch_gains(PyObject *module, PyObject *args) {
    Py_buffer in;
    int is_arm;
    if (!PyArg_ParseTuple(args, "y*p", &in, &is_arm))
        return NULL;
    u64 gains[MAX_NBYTES / CODE_CHUNK_NBYTES] = {0};
    size_t n = MIN((size_t)in.len, MAX_NBYTES);
    WITHOUT_GIL(branch_gains(is_arm, in.buf, n, gains));
    PyBuffer_Release(&in);
    return new_list(gains, parts_in(n, CODE_CHUNK_NBYTES));
}

static PyObject *py_probe(PyObject *module, PyObject *args) {
    Py_buffer in;
    int key_nbytes;
    if (!PyArg_ParseTuple(args, "y*i", &in, &key_nbytes))
        return NULL;
    unsigned nhits = 0;
    status result = BAD_SIZE;
    if ((size_t)in.len <= MAX_NBYTES && key_nbytes >= 1 && key_nbytes <= PROBE_MAX_KEY_NBYTES)
        WITHOUT_GIL(result = probe(in.buf, (size_t)in.len, (size_t)key_nbytes, &nhits));
    PyBuffer_Release(&in);
    return outcome(result, PyLong_FromLong(nhits));
}

static PyObject *py_estimate_repeats(PyObject *module, PyObject *args) {
    Py_buffer in;
    if (!PyArg_ParseTuple(args, "y*", &in))
        return NULL;
    const primitives *engine = chosen_engine;
    size_t n = (size_t)in.len, nbytes = 0;
    status result = BAD_SIZE;
    if (n >= ESTIMATE_MIN_NBYTES && n <= MAX_NBYTES)
        WITHOUT_GIL(result = estimate_repeats(engine, in.buf, n, &nbytes));
    PyBuffer_Release(&in);
    return outcome(result, PyLong_FromSize_t(nbytes));
}

/* Keeps the GIL, as do the next two: a sample takes less time than winning the GIL back. */
static PyObject *py_estimate_huffman(PyObject *module, PyObject *args) {
    Py_buffer in;
    if (!PyArg_ParseTuple(args, "y*", &in))
        return NULL;
    bool fits = (size_t)in.len <= MAX_NBYTES;
    size_t nbytes = fits ? estimate_huffman(chosen_engine, in.buf, (size_t)in.len) : 0;
    PyBuffer_Release(&in);
    return outcome(fits ? OK : BAD_SIZE, PyLong_FromSize_t(nbytes));
}

static PyObject *py_count_traits(PyObject *module, PyObject *args) {
    const u8 *window, *class_of;
    Py_ssize_t n, nvalues;
    if (!PyArg_ParseTuple(args, "y#y#", &window, &n, &class_of, &nvalues))
        return NULL;
    if ((size_t)n > MAX_NBYTES || nvalues != NSYMBOLS)
        return outcome(BAD_SIZE, NULL);
    u64 counts[NCLASSES + MAX_RECURRENCE];
    count_traits(window, (size_t)n, class_of, counts);
    return new_list(counts, NCLASSES + MAX_RECURRENCE);
}

static PyObject *py_find_planes(PyObject *module, PyObject *args) {
    Py_buffer in;
    int how;
    if (!PyArg_ParseTuple(args, "y*i", &in, &how))
        return NULL;
    array_layout found;
    bool has_layout = find_planes(chosen_engine, in.buf, (size_t)in.len, (care)how, &found);
    PyBuffer_Release(&in);
    if (!has_layout)
        return Py_NewRef(Py_None);
    return Py_BuildValue("(IINI)I", found.planes.width, found.lead,
                         PyBool_FromLong(found.planes.rotated), found.planes.differences,
                         found.saving);
}

/* From here on, "y#" admits only immutable bytes, which the steps rely on. */

static bool is_sorted_block(Py_ssize_t n, Py_ssize_t stride) {
    return n > 0 && (size_t)n <= SORTED_MAX_NBYTES && stride > 0 && (size_t)stride <= MAX_NBYTES &&
           parts_in((size_t)n, (size_t)stride) <= MAX_STARTS;
}

static PyObject *py_bwt(PyObject *module, PyObject *args) {
    const u8 *in;
    Py_ssize_t n, stride;
    Py_buffer suffixes;
    if (!PyArg_ParseTuple(args, "y#y*n", &in, &n, &suffixes, &stride))
        return NULL;
    u8 *out;
    u32 starts[MAX_STARTS] = {0};
    PyObject *column = NULL;
    status result = BAD_SIZE;
    if (is_sorted_block(n, stride) && suffixes.len == 4 * n && (uintptr_t)suffixes.buf % 4 == 0) {
        result = NO_MEMORY;
        if ((column = new_bytes((size_t)n, &out)))
            WITHOUT_GIL(result = bwt(in, suffixes.buf, (size_t)n, (size_t)stride, out, starts));
    }
    PyBuffer_Release(&suffixes);
    if (result != OK)
        return outcome(result, column);
    u64 rows[MAX_STARTS];
    for (unsigned k = 0; k < MAX_STARTS; k++)
        rows[k] = starts[k];
    return Py_BuildValue("NN", column, new_list(rows, parts_in((size_t)n, (size_t)stride)));
}

static PyObject *py_inverse_bwt(PyObject *module, PyObject *args) {
    const u8 *column;
    Py_ssize_t n, stride;
    PyObject *rows;
    Py_buffer out;
    if (!PyArg_ParseTuple(args, "y#nO!w*", &column, &n, &stride, &PyList_Type, &rows, &out))
        return NULL;
    status result = BAD_SIZE;
    if (is_sorted_block(n, stride) && out.len == n &&
        (size_t)PyList_Size(rows) == parts_in((size_t)n, (size_t)stride)) {
        u32 starts[MAX_STARTS];
        for (Py_ssize_t k = 0; k < PyList_Size(rows); k++) {
            size_t row = PyLong_AsSize_t(PyList_GetItem(rows, k));
            starts[k] = (u32)MIN(row, UINT32_MAX);
        }
        PyErr_Clear(); /* what is no number became a row out of range */
        WITHOUT_GIL(result = inverse_bwt(column, (size_t)n, (size_t)stride, starts, out.buf));
    }
    PyBuffer_Release(&out);
    return outcome(result, Py_NewRef(Py_None));
}

static PyObject *py_mtf_encode(PyObject *module, PyObject *args) {
    const u8 *in;
    Py_ssize_t n;
    int cautious;
    if (!PyArg_ParseTuple(args, "y#p", &in, &n, &cautious))
        return NULL;
    u8 *out = malloc(2 * (size_t)n + 1);
    if (!out)
        return PyErr_NoMemory();
    size_t nsymbols;
    WITHOUT_GIL(nsymbols = mtf_encode(in, (size_t)n, cautious, out));
    PyObject *symbols = PyBytes_FromStringAndSize((char *)out, (Py_ssize_t)nsymbols);
    free(out);
    return symbols;
}

static PyObject *py_mtf_decode(PyObject *module, PyObject *args) {
    Py_buffer in;
    Py_ssize_t n;
    int cautious;
    if (!PyArg_ParseTuple(args, "y*np", &in, &n, &cautious))
        return NULL;
    u8 *out;
    PyObject *bytes = NULL;
    status result = (size_t)n > MAX_NBYTES ? BAD_SIZE : NO_MEMORY;
    if (result != BAD_SIZE && (bytes = new_bytes((size_t)n, &out)))
        WITHOUT_GIL(result = mtf_decode(in.buf, (size_t)in.len, cautious, out, (size_t)n));
    PyBuffer_Release(&in);
    return outcome(result, bytes);
}

static PyObject *py_choose_streams(PyObject *module, PyObject *args) {
    const u8 *symbols;
    Py_ssize_t n;
    int nstreams;
    if (!PyArg_ParseTuple(args, "y#i", &symbols, &n, &nstreams))
        return NULL;
    if (n < 1 || (size_t)n > MAX_NBYTES || nstreams < 1 || nstreams > MAX_STREAMS)
        return outcome(BAD_SIZE, NULL);
    u8 *out;
    PyObject *selectors = new_bytes(parts_in((size_t)n, GROUP_NSYMBOLS), &out);
    status result = NO_MEMORY;
    if (selectors)
        WITHOUT_GIL(result = choose_streams(symbols, (size_t)n, (unsigned)nstreams, out));
    return outcome(result, selectors);
}

static PyObject *py_move_groups(PyObject *module, PyObject *args) {
    Py_buffer in;
    const u8 *selectors;
    Py_ssize_t ngroups;
    int to_streams;
    if (!PyArg_ParseTuple(args, "y*y#p", &in, &selectors, &ngroups, &to_streams))
        return NULL;
    u8 *out;
    PyObject *moved = NULL;
    size_t n = (size_t)in.len;
    status result = (size_t)ngroups == parts_in(n, GROUP_NSYMBOLS) ? NO_MEMORY : BAD_SIZE;
    if (result != BAD_SIZE && (moved = new_bytes(n, &out)))
        WITHOUT_GIL(result = move_groups(in.buf, n, selectors, to_streams, out));
    PyBuffer_Release(&in);
    return outcome(result, moved);
}

#define FUNCTION(name)                                                                             \
    { #name, py_##name, METH_VARARGS, NULL }

static PyMethodDef functions[] = {
    {"engines", py_engines, METH_NOARGS, NULL},
    FUNCTION(select),
    FUNCTION(allocate),
    FUNCTION(freeze),
    FUNCTION(is_viewed),
    FUNCTION(copy),
    FUNCTION(count),
    FUNCTION(count_traits),
    FUNCTION(checksum),
    FUNCTION(huffman_encode),
    FUNCTION(huffman_decode),
    FUNCTION(planes_encode),
    FUNCTION(planes_decode),
    FUNCTION(find_planes),
    FUNCTION(lz77_encode),
    FUNCTION(lz77_decode),
    FUNCTION(probe),
    FUNCTION(estimate_repeats),
    FUNCTION(estimate_huffman),
    FUNCTION(filter_branches),
    FUNCTION(branch_gains),
    FUNCTION(bwt),
    FUNCTION(inverse_bwt),
    FUNCTION(mtf_encode),
    FUNCTION(mtf_decode),
    FUNCTION(choose_streams),
    FUNCTION(move_groups),
    FUNCTION(integers_encode),
    FUNCTION(integers_decode),
    FUNCTION(integer_costs),
    FUNCTION(long_matches),
    FUNCTION(guess_dialects),
    FUNCTION(split_rows),
    FUNCTION(find_entries),
    FUNCTION(predict_indexes),
    FUNCTION(rank_numbers),
    FUNCTION(gather),
    FUNCTION(gather_text),
    FUNCTION(parse_numbers),
    FUNCTION(present_values),
    FUNCTION(parse_templates),
    FUNCTION(columns_join),
    FUNCTION(record_sizes),
    FUNCTION(find_fields),
    FUNCTION(looks_sparse),
    FUNCTION(row_length),
    FUNCTION(read_field),
    FUNCTION(tabulate),
    FUNCTION(find_divisor),
    FUNCTION(split_decimals),
    FUNCTION(rescale),
    FUNCTION(predict),
    FUNCTION(residual_cost),
    FUNCTION(normal_equations),
    FUNCTION(records_decode),
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT,
    .m_name = "huffpress.engine._kernel",
    .m_size = -1,
    .m_methods = functions,
};

PyMODINIT_FUNC PyInit__kernel(void) {
    chosen_engine = available_engines()[0];
    return make_memory_type() ? PyModule_Create(&definition) : NULL;
}
