cimport cython
from procsim.stats.clock cimport Clock
from procsim.stats.spans cimport Spans


@cython.final
cdef class Shares:
    cdef readonly object label
    cdef readonly list series
    cdef Clock _clock
    cdef double _start, _since
    cdef dict _time
    cdef Spans _spans

    @cython.locals(now=double)
    cpdef int set(self, label) except -1
