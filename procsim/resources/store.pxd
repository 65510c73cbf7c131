from procsim.resources.buffer cimport Buffer, Transfer
from procsim.stats.level cimport Level


cdef class Store(Buffer):
    cdef double _capacity
    cdef readonly Level _level
    cdef object _shelf

    cpdef _vet(self, bint putting, load, amount, match)
    cpdef bint _possible(self, Transfer transfer) except -1
    cpdef _carry_out(self, Transfer transfer)
