cimport cython
from procsim.stats.clock cimport Clock


@cython.final
cdef class Series:
    cdef Clock _clock
    cdef Py_ssize_t _width
    cdef list _cells, _points

    cdef add(self, value)
    cdef add_pair(self, first, second)
