/* Reference counts by the stable ABI's functions, for the code that Cython writes. Inlined, they
 * would be much of that code and of its compile time, and the loop counts no references. */
#undef Py_DECREF
#undef Py_XDECREF
#define Py_DECREF(object) Py_DecRef((PyObject *)(object))
#define Py_XDECREF(object) Py_DecRef((PyObject *)(object))
