# The memory of one search, its random numbers and its vector target.

MAX_OBJECTIVES = MX_MAX_OBJECTIVES
TICKET = np.dtype([
    ("id", "i8"), ("tag", "i8"), ("scale", "f8"),
    ("subproblem", "i4"), ("operator", "i4"), ("ring", "i4"), ("scope", "i4"),
])

cdef enum:
    SMALL_BLOCK = 4096  # bytes

cdef object ndarray = np.ndarray, zeros = np.zeros, float64 = np.float64, int32 = np.int32
cdef const mx_kernels* chosen_kernels = mx_target(0)
cdef mx_ziggurat ziggurat
mx_ziggurat_init(&ziggurat)


def available_targets():
    names = []
    while mx_target(len(names)) != NULL:
        names.append(mx_target(len(names)).name.decode())
    return tuple(names)


def current_target():
    return chosen_kernels.name.decode()


def choose_target(name):
    global chosen_kernels
    chosen_kernels = mx_target(available_targets().index(name))


cdef const mx_kernels* active_kernels() noexcept:
    return chosen_kernels


cdef void* start_of(array) except? NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* data = view.buf
    PyBuffer_Release(&view)
    return data


cdef void* address(array, dtype, Py_ssize_t size) except? NULL:
    """The data of a contiguous array, which the caller keeps alive."""
    if array.dtype != dtype or array.size != size:
        raise ValueError(f"expected {size} of {dtype}, got {array.size} of {array.dtype}")
    return start_of(array)


cdef class Store:
    """Owns every array of a search, and the checkpoint saves those that have a name.

    A name is "part.quantity". A part whose arrays do not fit a checkpoint's starts afresh.

    `ranges` bounds each integer array. A part must stay within its memory, and must end, for any
    integers in range and any floats at all, since a checkpoint may hold anything.
    """

    def __init__(self, seed):
        self.arrays, self.ranges, self.by_address = {}, {}, {}
        self.kernels = chosen_kernels
        self.normals = &ziggurat
        self.rng = <mx_rng*>self.allocate("rng", 1, np.uint64, seed)

    def add(self, name, shape, fill=None):
        """Saved floats for a part that is written in Python."""
        return self.view(self.doubles(name, shape, fill))

    def add_whole(self, name, shape, low, high, fill=None):
        """Saved whole numbers; a checkpoint with any outside `low` to `high` is refused."""
        self.ranges[name] = (low, high)
        return self.view(self.allocate(name, shape, np.int64, fill))

    cdef object view(self, const void* data):
        """The array that starts there, for a part to show to Python. Most are never shown."""
        array = self.by_address[<size_t>data]
        if type(array) is tuple:
            array = self.by_address[<size_t>data] = ndarray(*array)
        return array

    cdef void release(self, const void* data):
        del self.by_address[<size_t>data]

    cdef void* allocate(self, name, shape, dtype, fill) except NULL:
        # Aligned, and followed by zeros for the kernels to run into. All but int32 have 8 bytes.
        cdef Py_ssize_t size = math.prod(shape) if isinstance(shape, tuple) else shape
        size = size * (4 if dtype is int32 else 8) + 8 * (MX_LANES - 1) + 2 * (MX_ALIGNMENT - 8)
        cdef char* data
        if size < SMALL_BLOCK and MX_ALIGNMENT > 8:  # the sanitizer cannot see into those
            raw = bytearray(size)
            data = PyByteArray_AsString(raw)
        else:  # the system gives zeros without touching their pages
            raw = zeros(size // 4, int32)
            data = <char*>start_of(raw)
        cdef size_t skip = (MX_ALIGNMENT - <size_t>data % MX_ALIGNMENT) % MX_ALIGNMENT
        self.by_address[<size_t>(data + skip)] = shape, dtype, raw, skip
        if fill is not None:
            self.view(data + skip)[...] = fill
        if name is not None:
            self.arrays[name] = self.view(data + skip)
        return data + skip

    cdef double* doubles(self, name, shape, fill=None) except NULL:
        return <double*>self.allocate(name, shape, float64, fill)

    cdef int* ints(self, name, shape, low, high, fill=None) except NULL:
        if name is not None:
            self.ranges[name] = (low, high)
        return <int*>self.allocate(name, shape, int32, fill)

    cdef int64_t* counters(self, name, shape) except NULL:
        if name is not None:
            self.ranges[name] = (0, 2**60)
        return <int64_t*>self.allocate(name, shape, np.int64, None)


cdef void** addresses(Store store, tuple objects) except NULL:
    """A table by which to reach them without the GIL. The caller keeps them alive."""
    cdef void** table = <void**>store.allocate(None, len(objects), np.uint64, None)
    cdef int i
    for i in range(len(objects)):
        table[i] = <void*>objects[i]
    return table
