/* What the functions that Python calls have in common. */
#pragma once

#include "buffers.h"
#include "simd/primitives.h"

extern const primitives *chosen_engine;

#define WITHOUT_GIL(statement)                                                                     \
    do {                                                                                           \
        PyThreadState *thread = PyEval_SaveThread();                                               \
        statement;                                                                                 \
        PyEval_RestoreThread(thread);                                                              \
    } while (0)

/* Return value if all went well. Otherwise release it and raise. */
PyObject *outcome(status result, PyObject *value);

PyObject *new_list(const u64 *numbers, size_t n);
