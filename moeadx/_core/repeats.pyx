"""Hashes of the designs issued so far, in constant memory."""

cimport cython
from libc.string cimport memcpy

from .native cimport mx_rotate

import numpy as np


cdef inline uint64_t bits_of(double value) noexcept nogil:
    cdef uint64_t bits
    value += 0.0  # turns -0.0 into 0.0
    memcpy(&bits, &value, 8)
    return bits


@cython.final
cdef class Repeats:
    """`slots` is a power of two. Values that differ only in their last `blur` bits are alike.

    `discrete` designs come up again often, and differ in few bits, so they get a thorough hash. It
    must stay as it is, since checkpoints hold its keys.
    """

    def __init__(self, Store store, n_var, slots, discrete, blur):
        self.thorough, self.blurred = discrete or blur, (1 << blur) - 1
        self.probes = 16 if self.thorough else 4  # slots searched before a design is forgotten
        self.store, self.n_var, self.mask = store, n_var, slots - 1
        self.keys = <uint64_t*>store.allocate("repeats.keys", slots, np.uint64, None)

    cdef bint note_key(self, uint64_t key) noexcept nogil:
        cdef uint64_t slot
        cdef int j
        for j in range(self.probes):
            slot = ((key >> 32) + j) & self.mask
            if self.keys[slot] == key:
                return False
            if self.keys[slot] == 0:
                break
        else:
            slot = ((key >> 32) + (key >> 8 & self.probes - 1)) & self.mask
        self.keys[slot] = key
        return True

    cdef bint note(self, const double* x) noexcept nogil:
        return self.note_key(self.key_of(x))

    cdef bint has(self, const double* x) noexcept nogil:
        cdef uint64_t found = 0, key = self.key_of(x)
        cdef int j
        for j in range(self.probes):
            found = self.keys[((key >> 32) + j) & self.mask]
            if found == key or found == 0:
                break
        return found == key

    cdef uint64_t key_of(self, const double* x) noexcept nogil:
        cdef uint64_t key = 0, bits
        cdef int j
        if not self.thorough:
            return self.quick_key_of(x)
        for j in range(self.n_var):
            bits = (bits_of(x[j]) + self.blurred // 2) & ~self.blurred
            bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL
            key = mx_rotate(key, 23) * 5 + (bits ^ bits >> 29) + 0x9E3779B97F4A7C15ULL
        return (key ^ key >> 32) * 0xD6E8FEB86659FD93ULL | 1

    cdef inline uint64_t quick_key_of(self, const double* x) noexcept nogil:
        """Two chains, so that neither waits for the other."""
        cdef uint64_t even = 1, odd = bits_of(x[self.n_var - 1]), factor = 0xD6E8FEB86659FD93ULL
        cdef Py_ssize_t j
        for j in range(self.n_var // 2):
            even = (mx_rotate(even, 29) ^ bits_of(x[2 * j])) * factor
            odd = (mx_rotate(odd, 29) ^ bits_of(x[2 * j + 1])) * factor
        even += mx_rotate(odd, 19)
        return (even ^ even >> 32) * factor | 1

    def absorb(self, keys):
        """Takes over a table of another size."""
        for key in keys[keys != 0].tolist():
            self.note_key(key)
