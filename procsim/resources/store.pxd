from procsim.kernel.process cimport Process
from procsim.resources.buffer cimport Buffer, Transfer
from procsim.stats.level cimport Level


cdef class Store(Buffer):
    cdef double _capacity
    cdef readonly Level _level
    cdef object _shelf, _append, _take
    cdef Transfer _spare_put, _spare_get
    cdef Py_ssize_t _size
    cdef bint _fifo

    cdef _recount(self)
    cdef bint _is_simple(self, Process process) except -1
    cpdef _vet(self, bint putting, load, amount, match)
    cpdef bint _possible(self, Transfer transfer) except -1
    cpdef _carry_out(self, Transfer transfer)
