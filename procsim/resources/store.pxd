cimport cython
from procsim.resources.buffer cimport Buffer, Transfer
from procsim.stats.level cimport Level


cdef class Store(Buffer):
    cdef double _capacity
    cdef Level _level
    cdef object _items, _append, _pop
    cdef Py_ssize_t _size

    cdef int _recount(self) except -1
    cpdef _measure(self)
    cdef _vet(self, bint putting, load, amount, match)

    @cython.locals(count=double)
    cdef bint _possible(self, Transfer transfer) except -1
    cdef _carry_out(self, Transfer transfer)
