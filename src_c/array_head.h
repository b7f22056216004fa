/* The leading fields of a NumPy array, which NumPy's ABI fixes. The buffer protocol would tell the
 * same, but takes as long as a cheap function does. */
#ifndef MX_ARRAY_HEAD_H
#define MX_ARRAY_HEAD_H

#include <Python.h>

typedef struct {
    PyObject object;
    char *data;
    int ndim;
    Py_ssize_t *shape, *strides;
    PyObject *base, *dtype;
    int flags;
} mx_array_head;

#endif
