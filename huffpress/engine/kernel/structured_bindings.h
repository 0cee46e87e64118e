/* What the bindings of columns and records share. */
#pragma once

#include "bindings.h"
#include "structured/integers.h"

/* Take a buffer as integers of `width` bytes. Return false if it cannot be, or is empty. */
bool as_integers(const Py_buffer *buffer, int width, integers *values);

/* Take a buffer as a body whose parts have these sizes. */
bool as_body(const Py_buffer *buffer, const Py_ssize_t *sizes, body *parts);

PyObject *py_integers_encode(PyObject *module, PyObject *args);
PyObject *py_integers_decode(PyObject *module, PyObject *args);
PyObject *py_integer_costs(PyObject *module, PyObject *args);
PyObject *py_long_matches(PyObject *module, PyObject *args);
