cimport cython
from procsim.stats.clock cimport Clock
from procsim.stats.ledger cimport Ledger


@cython.final
cdef class Series:
    cdef Clock _clock
    cdef Ledger _unread
    cdef list _points

    cdef int add(self, Py_ssize_t first, Py_ssize_t second) except -1
