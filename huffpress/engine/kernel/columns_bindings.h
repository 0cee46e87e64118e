/* The bindings of the columns method. */
#pragma once

#include "bindings.h"

PyObject *py_guess_dialects(PyObject *module, PyObject *args);
PyObject *py_split_rows(PyObject *module, PyObject *args);
PyObject *py_find_entries(PyObject *module, PyObject *args);
PyObject *py_predict_indexes(PyObject *module, PyObject *args);
PyObject *py_rank_numbers(PyObject *module, PyObject *args);
PyObject *py_gather(PyObject *module, PyObject *args);
PyObject *py_gather_text(PyObject *module, PyObject *args);
PyObject *py_parse_numbers(PyObject *module, PyObject *args);
PyObject *py_present_values(PyObject *module, PyObject *args);
PyObject *py_parse_templates(PyObject *module, PyObject *args);
PyObject *py_columns_join(PyObject *module, PyObject *args);
