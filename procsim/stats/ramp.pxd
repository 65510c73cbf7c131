cimport cython
from procsim.stats.clock cimport Clock
from procsim.stats.spans cimport Spans

cdef double _FOREVER, _ALL_DIGITS


@cython.locals(brief=double)
cpdef double tidy(double value, double scale) except? -1


@cython.final
cdef class Ramp:
    cdef readonly double value, rate, since
    cdef readonly list series
    cdef Clock _clock
    cdef Spans _spans
    cdef double _ceiling, _top, _start
    cdef (double, double, double) _past

    @cython.locals(value=double)
    cpdef double at(self, double time) except? -1

    @cython.locals(now=double)
    cpdef int set(self, double value, double rate) except -1

    @cython.locals(room=double)
    cdef double _stop(self) except? -1

    @cython.locals(area=double, low=double, high=double, first=double, last=double)
    cdef (double, double, double) _so_far(self) except *
