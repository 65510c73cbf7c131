cimport cython


@cython.final
cdef class Epoch:
    cdef readonly Py_ssize_t number, latest
    cdef Py_ssize_t _faults
    cdef object in_charge

    cpdef Py_ssize_t raise_fault(self)
