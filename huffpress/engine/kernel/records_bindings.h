/* The functions of the records method that Python calls. */
#pragma once

#include "bindings.h"

PyObject *py_record_sizes(PyObject *module, PyObject *args);
PyObject *py_find_fields(PyObject *module, PyObject *args);
PyObject *py_looks_sparse(PyObject *module, PyObject *args);
PyObject *py_row_length(PyObject *module, PyObject *args);
PyObject *py_read_field(PyObject *module, PyObject *args);
PyObject *py_tabulate(PyObject *module, PyObject *args);
PyObject *py_find_divisor(PyObject *module, PyObject *args);
PyObject *py_split_decimals(PyObject *module, PyObject *args);
PyObject *py_rescale(PyObject *module, PyObject *args);
PyObject *py_predict(PyObject *module, PyObject *args);
PyObject *py_residual_cost(PyObject *module, PyObject *args);
PyObject *py_normal_equations(PyObject *module, PyObject *args);
PyObject *py_records_decode(PyObject *module, PyObject *args);
