cimport cython
from procsim.stats.clock cimport Clock


@cython.final
cdef class Level:
    cdef readonly double value
    cdef readonly list series
    cdef Clock _clock
    cdef double _since, _area, _min, _max

    @cython.locals(now=double, old=double)
    cpdef int set(self, double value) except -1
