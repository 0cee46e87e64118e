/* Memory that the kernel hands to Python. */
#pragma once

#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include "base.h"

/* A bytes object for the caller to fill in through *contents. */
PyObject *new_bytes(size_t nbytes, u8 **contents);

/* Call this once, before the functions below. */
bool make_memory_type(void);

PyObject *py_allocate(PyObject *module, PyObject *args);
PyObject *py_freeze(PyObject *module, PyObject *args);
PyObject *py_is_viewed(PyObject *module, PyObject *args);
