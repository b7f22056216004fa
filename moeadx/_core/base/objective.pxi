# Calling the objective: a C function, or a Python one.


cdef extern from "Python.h":
    Py_ssize_t Py_REFCNT(PyObject* instance)
    PyObject* PyObject_CallFunctionObjArgs(object function, ...)  # builds no tuple

cdef extern from "array_head.h":
    ctypedef struct mx_array_head:
        char* data
        int ndim, flags
        Py_ssize_t* shape
        Py_ssize_t* strides
        PyObject* dtype


def capsule_addresses(capsule):
    """The function that a capsule holds, and its user data."""
    cdef void* function = PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))
    return <size_t>function, <size_t>PyCapsule_GetContext(capsule)


cdef class Objective:
    """A C function, by address. The first `n_obj` of its `n_out` values are objectives."""

    def __init__(self, size_t function, size_t data, owner, n_var, n_obj, n_out):
        self.function, self.data, self.owner = <mx_function>function, <void*>data, owner
        self.n_var, self.n_obj, self.n_out, self.clock_stride = n_var, n_obj, n_out, 1

    cdef int evaluate(self, double* x, int64_t id, double* copy, double* out) except -1 nogil:
        cdef int k
        memcpy(copy, x, self.n_var * sizeof(double))
        for k in range(self.n_out):
            out[k] = NAN
        if self.function(self.n_var, copy, self.n_out, out, self.data):
            for k in range(self.n_obj):
                out[k] = NAN
        return 0

    def evaluate_rows(self, X):
        cdef Py_ssize_t row, count = len(X), width = padded(self.n_var)
        X = np.ascontiguousarray(X, np.float64)
        values, scratch = np.empty((count, self.n_out)), np.zeros((2, width))
        cdef double* rows = <double*>address(X, np.float64, count * self.n_var)
        cdef double* out = <double*>address(values, np.float64, values.size)
        cdef double* x = <double*>address(scratch, np.float64, scratch.size)
        with nogil:
            for row in range(count):
                memcpy(x, rows + row * self.n_var, self.n_var * sizeof(double))
                self.evaluate(x, 0, x + width, out + row * self.n_out)
        return values


cdef inline mx_array_head* head_of(array) noexcept:
    return <mx_array_head*><PyObject*>array


cdef PyObject* dtype_in_heads() except? NULL:
    """That of an array of floats. NULL if NumPy's layout has changed: then no array is a vector."""
    probe = zeros(1)
    cdef mx_array_head* head = head_of(probe)
    fits = head.data == start_of(probe) and head.ndim == 1 and <size_t>head.dtype == id(probe.dtype)
    return head.dtype if fits else NULL


cdef PyObject* FLOATS = dtype_in_heads()


cdef inline bint is_vector(const mx_array_head* head, Py_ssize_t count) noexcept:
    return FLOATS != NULL and head.dtype == FLOATS and head.ndim == 1 and head.shape[0] == count


cdef int raise_pending() except -1:
    return -1


cdef bint read_floats(values, double* out, Py_ssize_t count) except -1:
    """Reads the usual forms, a float array, a sequence of floats or one; false for any other."""
    cdef const mx_array_head* head = head_of(values)
    cdef Py_ssize_t k
    cdef bint usual
    if type(values) is tuple or type(values) is list:
        if len(values) != count:
            return False
        for k in range(count):
            value = (<tuple>values)[k] if type(values) is tuple else values[k]
            if not (type(value) is float64 or isinstance(value, float)):
                return False
            out[k] = value
        return True
    if type(values) is not ndarray:
        usual = count == 1 and isinstance(values, float)
        if usual:
            out[0] = values
        return usual
    if not is_vector(head, count):
        return False
    for k in range(count):
        memcpy(out + k, head.data + k * head.strides[0], sizeof(double))
    return True


@cython.final
cdef class PythonObjective(Objective):
    """Calls `fun(x)`. Unless its output is `plain` floats, `read(output, id)` turns it into values.

    If `fun` raises, `recover(error, x)` gives an output or raises. `interrupted` tells whether
    the last exception came from here, between two steps of the search.
    """

    def __init__(self, Codec codec, fun, read, recover, n_obj, n_out, plain):
        self.codec, self.fun, self.read, self.recover = codec, fun, read, recover
        self.n_var, self.n_obj, self.n_out, self.plain = codec.n_var, n_obj, n_out, plain
        self.clock_stride = 1

    cdef int evaluate(self, double* x, int64_t id, double* copy, double* out) except -1 nogil:
        with gil:
            self.interrupted = True
            self.call(x, id, out)
            self.interrupted = False
        return 0

    cdef inline int fill_spare(self, const double* x) except -1:
        """The last call's array serves again, if `fun` neither kept it nor changed its form."""
        cdef const mx_array_head* head = head_of(self.spare)
        if (
            self.spare is not None
            and Py_REFCNT(<PyObject*>self.spare) == 1
            and is_vector(head, self.n_var)
            and head.strides[0] == sizeof(double)
            and head.flags == self.spare_flags
        ):
            memcpy(head.data, x, self.n_var * sizeof(double))
        else:
            self.spare = self.codec.to_array(x)
            self.spare_flags = head_of(self.spare).flags if FLOATS != NULL else 0
        return 0

    cdef object recovered(self, const double* x):
        try:
            raise_pending()
        except Exception as error:
            return self.recover(error, self.codec.to_array(x))

    cdef inline int call(self, const double* x, int64_t id, double* out) except -1:
        self.fill_spare(x)
        cdef PyObject* found = PyObject_CallFunctionObjArgs(self.fun, <PyObject*>self.spare, NULL)
        output = self.recovered(x) if found == NULL else <object>found  # a `try` here would cost
        Py_XDECREF(found)
        if self.plain and self.n_out == self.n_obj:
            if read_floats(output, out, self.n_obj):
                return 0
        elif self.plain and type(output) is tuple and len(output) == 2:
            if read_floats(output[0], out, self.n_obj):
                if read_floats(output[1], out + self.n_obj, self.n_out - self.n_obj):
                    return 0
        values = self.read(output, id)
        memcpy(out, address(values, np.float64, self.n_out), self.n_out * sizeof(double))
        return 0
