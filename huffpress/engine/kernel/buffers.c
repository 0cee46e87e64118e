/* A writable buffer that becomes a bytes object without a copy.
 *
 * The garbage collector does not know this type, so nothing but the loss of its
 * last reference frees it, and every view holds a reference. */
#include "buffers.h"
#include "pages.h"

typedef struct {
    PyObject base;
    PyObject *bytes; /* nobody else has seen it; NULL once frozen */
    Py_ssize_t nviews;
} memory;

static PyTypeObject *memory_type;

PyObject *new_bytes(size_t nbytes, u8 **contents) {
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)nbytes);
    if (bytes) {
        *contents = (u8 *)PyBytes_AsString(bytes);
        prefer_huge_pages(*contents, nbytes);
    }
    return bytes;
}

static bool is_open(const memory *self) {
    if (!self->bytes)
        PyErr_SetString(PyExc_BufferError, "this memory has been frozen");
    return self->bytes != NULL;
}

static int take_view(PyObject *object, Py_buffer *view, int flags) {
    memory *self = (memory *)object;
    view->obj = NULL;
    if (!is_open(self) || PyBuffer_FillInfo(view, object, PyBytes_AsString(self->bytes),
                                            PyBytes_Size(self->bytes), 0, flags))
        return -1;
    self->nviews++;
    return 0;
}

static void drop_view(PyObject *object, Py_buffer *view) { ((memory *)object)->nviews--; }

static void destroy(PyObject *object) {
    Py_XDECREF(((memory *)object)->bytes);
    PyObject_Free(object);
    Py_DECREF(memory_type);
}

bool make_memory_type(void) {
    static PyType_Slot slots[] = {
        {Py_bf_getbuffer, (void *)take_view},
        {Py_bf_releasebuffer, (void *)drop_view},
        {Py_tp_dealloc, (void *)destroy},
        {0, NULL},
    };
    static PyType_Spec spec = {"huffpress.engine._kernel.Memory", sizeof(memory), 0,
                               Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION, slots};
    if (!memory_type)
        memory_type = (PyTypeObject *)PyType_FromSpec(&spec);
    return memory_type != NULL;
}

PyObject *py_allocate(PyObject *module, PyObject *args) {
    Py_ssize_t nbytes;
    u8 *contents;
    if (!PyArg_ParseTuple(args, "n", &nbytes))
        return NULL;
    memory *self = (memory *)PyType_GenericAlloc(memory_type, 0);
    if (self && !(self->bytes = new_bytes((size_t)nbytes, &contents)))
        Py_CLEAR(self);
    return (PyObject *)self;
}

PyObject *py_freeze(PyObject *module, PyObject *args) {
    memory *self;
    if (!PyArg_ParseTuple(args, "O!", memory_type, &self) || !is_open(self))
        return NULL;
    PyObject *bytes = self->bytes;
    if (self->nviews)
        return PyBytes_FromStringAndSize(PyBytes_AsString(bytes), PyBytes_Size(bytes));
    self->bytes = NULL;
    return bytes;
}

PyObject *py_is_viewed(PyObject *module, PyObject *args) {
    memory *self;
    if (!PyArg_ParseTuple(args, "O!", memory_type, &self))
        return NULL;
    return PyBool_FromLong(self->nviews != 0);
}
