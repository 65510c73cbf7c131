cimport cython
from procsim.stats.clock cimport Clock
from procsim.stats.ledger cimport Ledger


@cython.final
cdef class Series:
    cdef Clock _clock
    cdef Ledger _points

    cdef int add(self, Py_ssize_t count) except -1
