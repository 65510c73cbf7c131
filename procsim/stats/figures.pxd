cimport cython


@cython.final
cdef class Gathered:
    cdef readonly dict figures, weights, samples, later
    cdef dict _suffixes

    cpdef add(self, row, dict figures, ending)
