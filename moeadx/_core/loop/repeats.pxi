# Hashes of the designs issued so far, in a table with linear probing.

cdef enum:
    MOST_SLOTS = 1 << 27  # a gibibyte


cdef inline uint64_t bits_of(double value) noexcept nogil:
    cdef uint64_t bits
    value += 0.0  # turns -0.0 into 0.0
    memcpy(&bits, &value, 8)
    return bits


@cython.final
cdef class Repeats:
    """`slots` is a power of two. Values that differ only in their last `blur` bits are alike.

    `discrete` designs come up again often, and differ in few bits, so they get a thorough hash. It
    must stay as it is, since checkpoints hold its keys. Their table grows; any other forgets.
    """

    def __init__(self, Store store, n_var, slots, discrete, blur):
        self.thorough, self.blurred = discrete or blur, (1 << blur) - 1
        self.grows = discrete
        self.reach = 64 if discrete else 16 if blur else 4  # slots searched for a key
        self.store, self.n_var, self.mask = store, n_var, slots - 1
        self.keys = <uint64_t*>store.allocate("repeats.keys", slots, np.uint64, None)

    cdef int note_key(self, uint64_t key) except -1 nogil:
        cdef uint64_t slot
        cdef int j
        for j in range(self.reach):
            slot = ((key >> 32) + j) & self.mask
            if self.keys[slot] == key:
                return False
            if self.keys[slot] == 0:
                break
        else:
            if self.grows and self.mask + 1 < MOST_SLOTS:
                with gil:
                    if self.grow():
                        return self.note_key(key)
            slot = ((key >> 32) + (key >> 8 & self.reach - 1)) & self.mask
        self.keys[slot] = key
        return True

    cdef int note(self, const double* x) except -1 nogil:
        return self.note_key(self.key_of(x))

    cdef int grow(self) except -1:
        cdef uint64_t* old = self.keys
        keys = self.store.view(old)
        if 8 * np.count_nonzero(keys) < len(keys):  # only a damaged checkpoint's keys crowd so soon
            return False
        self.keys = <uint64_t*>self.store.allocate("repeats.keys", 2 * len(keys), np.uint64, None)
        self.mask = 2 * len(keys) - 1
        self.store.release(old)
        self.absorb(keys)
        return True

    cdef bint has(self, const double* x) noexcept nogil:
        cdef uint64_t found = 0, key = self.key_of(x)
        cdef int j
        for j in range(self.reach):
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
        """A sum of products, of which none waits for another."""
        cdef uint64_t salt = 0xD6E8FEB86659FD93ULL, step = 0x9E3779B97F4A7C15ULL
        cdef uint64_t key = mx_folded_product(bits_of(x[self.n_var - 1]) ^ step, salt)
        cdef Py_ssize_t j
        for j in range(self.n_var // 2):
            key += mx_folded_product(bits_of(x[2 * j]) ^ salt, bits_of(x[2 * j + 1]) ^ salt + step)
            salt += 2 * step
        return mx_folded_product(key, step) | 1

    def absorb(self, keys):
        """Takes over a table of another size."""
        cdef Py_ssize_t i, count = len(keys)
        cdef const uint64_t* given = <uint64_t*>address(keys, np.uint64, count)
        for i in range(count):
            if given[i]:
                self.note_key(given[i])
