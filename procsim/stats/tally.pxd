cimport cython
from procsim.stats.clock cimport Clock
from procsim.stats.ledger cimport Ledger
from procsim.stats.sketch cimport Sketch, quantiles


@cython.final
cdef class Tally:
    cdef readonly object name
    cdef readonly long long count
    cdef readonly double total
    cdef Clock _clock
    cdef double _first, _offsets, _squares, _min, _max
    cdef readonly double _limit
    cdef readonly object _target
    cdef long long _on_target
    cdef Ledger _kept
    cdef Sketch _sketch
    cdef dict _slices, _by_cell

    cdef int _observe(self, double value, int kind, double time) except -1

    @cython.locals(tally=Tally, tallies=list)
    cdef int _observe_in(self, cell, double value) except -1
    cpdef Tally _at(self, tuple where)
    cpdef dict _figures(self)
    cpdef dict _figures_of(self, name)

    @cython.locals(offset=double)
    cdef inline int _take_in(self, double value) except -1


cdef dict _points(Sketch sketch, bint kept, observations)
