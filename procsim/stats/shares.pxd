cimport cython
from procsim.stats.clock cimport Clock


@cython.final
cdef class Shares:
    cdef readonly object label
    cdef readonly list series
    cdef Clock _clock
    cdef double _start, _since
    cdef dict _time

    @cython.locals(now=double)
    cpdef int set(self, label) except -1
