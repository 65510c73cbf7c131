cimport cython
from procsim.stats cimport native


@cython.final
cdef class Ledger:
    cdef readonly Py_ssize_t size
    cdef Py_ssize_t _width, _used, _room
    cdef double *_cells
    cdef object _block
    cdef list _full

    cdef _begin(self, Py_ssize_t rows)

    @cython.locals(place=Py_ssize_t)
    cdef int add(self, double first, double second, double third, double fourth) except -1
