cimport cython
from procsim.stats cimport native


@cython.final
cdef class Sketch:
    cdef readonly long long zeros
    cdef object _memory
    cdef double *_cells
    cdef Py_ssize_t _mask, _size, _room

    cdef _allot(self, Py_ssize_t cells)
    cdef int add(self, double value) except -1

    @cython.locals(bucket=Py_ssize_t, slot=Py_ssize_t)
    cdef inline void _add_to_bucket(self, double value, double count) noexcept
    cdef _grow(self)

    @cython.locals(other=Sketch)
    cpdef Sketch copy(self)
    cpdef tuple contents(self)


@cython.locals(last=double, rank=double, part=double, a=double, b=double)
cpdef list quantiles(values, counts, shares)
