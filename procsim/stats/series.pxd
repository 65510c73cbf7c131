cimport cython
from procsim.stats.clock cimport Clock


@cython.final
cdef class Series:
    cdef Clock _clock
    cdef Py_ssize_t _width
    cdef list _cells, _points

    cdef void add(self, value) except *
    cdef void add_pair(self, first, second) except *
