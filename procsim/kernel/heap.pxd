cimport cython
from procsim.kernel cimport native


cdef class Entry:
    cdef public double _key, _priority
    cdef public long long _order
    cdef public int _slot, _rank

    cpdef bint _precedes(self, Entry other) noexcept


@cython.final
cdef class Heap:
    cdef readonly list entries
    cdef object _buffer
    cdef double *_keys
    cdef Py_ssize_t _room

    cpdef push(self, Entry entry)

    @cython.locals(hole=Py_ssize_t, eldest=Py_ssize_t, best=Py_ssize_t, child=Py_ssize_t)
    @cython.locals(last=Entry, rival=Entry)
    cpdef remove(self, Entry entry)

    @cython.locals(above=Py_ssize_t, parent=Entry)
    cdef _rise(self, Entry entry, Py_ssize_t hole)
