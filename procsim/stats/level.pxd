cimport cython
from procsim.stats.clock cimport Clock
from procsim.stats.spans cimport Spans


@cython.final
cdef class Level:
    cdef readonly double value
    cdef readonly list series
    cdef Clock _clock
    cdef Spans _spans
    cdef set _levels
    cdef double _start, _since, _area, _min, _max

    @cython.locals(now=double, old=double)
    cpdef int set(self, double value) except -1
    cdef int _split(self) except -1
    cdef _label(self)
