cimport cython
from procsim.stats.clock cimport Clock
from procsim.stats.ledger cimport Ledger


@cython.final
cdef class Tally:
    cdef readonly object name
    cdef readonly long long count
    cdef readonly double total
    cdef Clock _clock
    cdef double _first, _offsets, _squares, _min, _max
    cdef Ledger _kept

    @cython.locals(offset=double)
    cdef int _observe(self, double value) except -1
