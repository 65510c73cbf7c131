cimport cython
from procsim.stats cimport native

cdef double _ROUNDING
cdef Py_ssize_t _KINDS_A_PERIOD


@cython.final
cdef class Slicing:
    cdef readonly bint active
    cdef readonly double length, last_time
    cdef readonly Py_ssize_t in_cycle
    cdef readonly list labels, names
    cdef dict _numbers
    cdef Py_ssize_t _latest

    cpdef int number_of(self, kind) except -1
    cpdef Py_ssize_t periods_before(self, double time) except -1
    cpdef Py_ssize_t fold(self, Py_ssize_t period) except -1

    @cython.locals(period=Py_ssize_t)
    cpdef Py_ssize_t cell(self, int kind, double time) except -1


@cython.final
cdef class Count:
    cdef readonly Py_ssize_t total
    cdef Slicing _slicing
    cdef dict _sliced, _newly

    @cython.locals(cell=object)
    cpdef int add(self, int step, int kind, double time) except -1
    cdef dict _by_slice(self)
    cpdef at(self, tuple where)
    cpdef set kinds(self)
