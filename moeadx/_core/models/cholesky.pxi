# A positive definite matrix K = L L', kept as the inverse of L.


cdef inline int blocks(int count) noexcept nogil:
    return (count + MX_BLOCK - 1) // MX_BLOCK


cdef inline int in_blocks(int count) noexcept nogil:
    return blocks(count) * MX_BLOCK


cdef inline double* floats(array) except? NULL:
    return <double*>address(array, np.float64, array.size)


cdef double* zeros(list owner, Py_ssize_t count) except NULL:
    """Aligned, since a vector that straddles two cache lines takes twice as long to load."""
    owner.append(np.zeros(count + MX_ALIGNMENT // 8))
    cdef double* start = floats(owner[len(owner) - 1])
    return start + -<size_t>start % MX_ALIGNMENT // 8


@cython.final
cdef class Cholesky:
    """Vectors have `stride` entries, and are zero from `size` on."""

    cdef const mx_kernels* kernels
    cdef list memory
    cdef int size, stride
    cdef double* lower  # K's upper triangle for `factorise`, which leaves the inverse of L here
    cdef double* upper  # its transpose
    cdef double* factors  # scratch
    cdef double log_determinant

    def __init__(self, int capacity):
        self.kernels, self.memory, self.stride = active_kernels(), [], in_blocks(capacity)
        self.lower = zeros(self.memory, self.stride * (2 * self.stride + 1))
        self.upper = self.lower + self.stride * self.stride
        self.factors = self.upper + self.stride * self.stride

    cdef bint factorise(self, int size) noexcept nogil:
        """False if K is not positive definite."""
        cdef int i, k, block, at, stride = self.stride
        cdef double* row
        cdef double inverse
        self.size, self.log_determinant = size, 0.0
        for i in range(size):  # a row of L' each
            row = self.lower + i * stride
            for k in range(i):
                self.factors[k] = -self.lower[k * stride + i]
            for block in range(i // MX_BLOCK, blocks(size)):
                at = block * MX_BLOCK
                self.kernels.mix_block(row + at, 1.0, self.lower + at, stride, self.factors, i)
            if not 0.0 < row[i] < INFINITY:
                self.size = 0
                return False
            self.log_determinant += log(row[i])
            inverse = 1.0 / sqrt(row[i])
            for k in range(i, size):
                row[k] *= inverse
            memset(row + size, 0, (in_blocks(size) - size) * sizeof(double))
        self.invert()
        return True

    cdef void invert(self) noexcept nogil:
        cdef int i, k, stride = self.stride
        cdef double* row
        cdef double inverse
        for i in range(self.size - 1, -1, -1):
            row, inverse = self.upper + i * stride, 1.0 / self.lower[i * stride + i]
            self.forward_from(i + 1, self.lower + i * stride, row)
            for k in range(i + 1, self.size):
                row[k] *= -inverse
            row[i] = inverse
        for i in range(self.size):
            row = self.lower + i * stride
            for k in range(i + 1):
                row[k] = self.upper[k * stride + i]
            memset(row + i + 1, 0, (stride - i - 1) * sizeof(double))

    cdef void forward_from(self, int first, const double* vector, double* out) noexcept nogil:
        cdef int block, at
        for block in range(first // MX_BLOCK, blocks(self.size)):
            at = block * MX_BLOCK
            self.kernels.mix_block(
                out + at, 0.0, self.upper + first * self.stride + at, self.stride, vector + first,
                min(at + <int>MX_BLOCK, self.size) - first,
            )

    cdef double forward(self, const double* vector, double* out) noexcept nogil:
        """out = L^-1 vector. Returns its squared length, which is vector' K^-1 vector."""
        self.forward_from(0, vector, out)
        return self.kernels.dot(out, out, self.size)

    cdef void backward(self, const double* vector, int first, double* out) noexcept nogil:
        """out = L'^-1 vector, for one that is zero before `first`."""
        cdef int block, at, start
        for block in range(blocks(self.size)):
            at = block * MX_BLOCK
            start = max(at, first)
            self.kernels.mix_block(
                out + at, 0.0, self.lower + start * self.stride + at, self.stride, vector + start,
                self.size - start,
            )

    cdef void extend(self, const double* solved, double variance) noexcept nogil:
        """Adds a row to K, given L^-1 times it, and what that leaves of its diagonal entry."""
        cdef int k, size = self.size
        cdef double* row = self.lower + size * self.stride
        cdef double inverse = 1.0 / sqrt(variance)
        self.backward(solved, 0, row)
        row[size] = -1.0
        for k in range(size + 1):
            row[k] *= -inverse
            self.upper[k * self.stride + size] = row[k]
        self.size += 1
