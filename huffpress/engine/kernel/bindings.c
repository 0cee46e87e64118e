/* Results and errors, as Python gets them. */
#include "bindings.h"

const primitives *chosen_engine;

PyObject *outcome(status result, PyObject *value) {
    static const char *const causes[] = {
        [NO_ROOM] = "the input changed while it was being compressed",
        [ENDS_EARLY] = "the payload ends early",
        [BAD_TREE] = "malformed tree",
        [BAD_SIZE] = "sizes do not add up",
        [BAD_PADDING] = "stray bits after the last code word",
        [BAD_INDEX] = "an index is out of range",
        [BAD_DISTANCE] = "a match reaches back before the start of the block",
        [BAD_FIELD] = "a field is out of range",
    };
    if (result == OK)
        return value;
    Py_XDECREF(value);
    if (result == NO_MEMORY)
        return PyErr_NoMemory();
    PyObject *errors = PyImport_ImportModule("huffpress.errors");
    PyObject *type = errors ? PyObject_GetAttrString(errors, "CodingError") : NULL;
    if (type)
        PyErr_SetString(type, causes[result]);
    Py_XDECREF(type);
    Py_XDECREF(errors);
    return NULL;
}

PyObject *new_list(const u64 *numbers, size_t n) {
    PyObject *list = PyList_New((Py_ssize_t)n);
    for (size_t i = 0; list && i < n; i++) {
        PyObject *number = PyLong_FromUnsignedLongLong(numbers[i]);
        if (!number || PyList_SetItem(list, (Py_ssize_t)i, number))
            Py_CLEAR(list);
    }
    return list;
}
