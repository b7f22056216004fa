"""Hashes of the designs issued so far, in constant memory."""

cimport cython
from libc.string cimport memcpy

from .native cimport mx_rotate

import numpy as np

cdef enum:
    PROBES = 16  # slots searched for a design before an older one is forgotten


@cython.final
cdef class Repeats:
    """`slots` is a power of two. Values that differ only in their last `blur` bits are alike."""

    def __init__(self, Store store, n_var, slots, blur=0):
        self.blurred = (1 << blur) - 1
        self.store, self.n_var, self.mask = store, n_var, slots - 1
        self.keys = <uint64_t*>store.allocate("repeats.keys", slots, np.uint64, None)

    cdef bint note_key(self, uint64_t key) noexcept nogil:
        cdef uint64_t slot
        cdef int j
        for j in range(PROBES):
            slot = ((key >> 32) + j) & self.mask
            if self.keys[slot] == key:
                return False
            if self.keys[slot] == 0:
                break
        else:
            slot = ((key >> 32) + (key >> 8) % PROBES) & self.mask
        self.keys[slot] = key
        return True

    cdef bint note(self, const double* x) noexcept nogil:
        return self.note_key(self.key_of(x))

    cdef bint has(self, const double* x) noexcept nogil:
        cdef uint64_t found, key = self.key_of(x)
        cdef int j
        for j in range(PROBES):
            found = self.keys[((key >> 32) + j) & self.mask]
            if found == key or found == 0:
                break
        return found == key

    cdef uint64_t key_of(self, const double* x) noexcept nogil:
        cdef uint64_t key = 0, bits
        cdef double value
        cdef int j
        for j in range(self.n_var):
            value = x[j] + 0.0  # turns -0.0 into 0.0
            memcpy(&bits, &value, 8)
            bits = (bits + self.blurred // 2) & ~self.blurred
            bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL
            key = mx_rotate(key, 23) * 5 + (bits ^ bits >> 29) + 0x9E3779B97F4A7C15ULL
        return (key ^ key >> 32) * 0xD6E8FEB86659FD93ULL | 1

    def absorb(self, keys):
        """Takes over a table of another size."""
        for key in keys[keys != 0].tolist():
            self.note_key(key)
