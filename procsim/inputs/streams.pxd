cimport cython
from procsim.inputs cimport native


@cython.final
cdef class Stream:
    cdef readonly object name
    cdef readonly object what
    cdef readonly bint is_trace
    cdef object _supply, _owner, _array
    cdef list _block, _running
    cdef double *_floats
    cdef Py_ssize_t _left
    cdef long long _supplied
    cdef bint _ended

    cpdef object draw(self)
    cdef bint _has_duration(self) except -1
    cdef bint _fetch(self) except -1
    cdef object _refill(self)
