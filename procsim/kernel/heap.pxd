cimport cython
from procsim.kernel cimport native


cdef class Entry:
    cdef public double _key, _priority
    cdef public long long _order
    cdef public int _slot
    cdef public short _rank, _background  # a notice's, but here it takes no room

    cpdef bint _precedes(self, Entry other) noexcept


@cython.final
cdef class Heap:
    cdef readonly list entries
    cdef object _buffer
    cdef double *_keys
    cdef Py_ssize_t _room

    cpdef push(self, Entry entry)

    @cython.locals(hole=Py_ssize_t, eldest=Py_ssize_t, leaf=Py_ssize_t, place=Py_ssize_t, last=Entry)
    cpdef remove(self, Entry entry)

    @cython.locals(best=Py_ssize_t, place=Py_ssize_t)
    cdef Py_ssize_t _least(self, Py_ssize_t start, Py_ssize_t stop) except -1
    cdef bint _tie(self, Entry entry, Py_ssize_t place) except -1

    @cython.locals(above=Py_ssize_t, parent=Entry)
    cdef _rise(self, Entry entry, Py_ssize_t hole)
