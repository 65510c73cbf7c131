cimport cython


@cython.final
cdef class Runs:
    cdef object _thread, latest, _count_at_first_run
    cdef Py_ssize_t count
    cdef readonly dict faults

    cpdef at_work(self)
    cpdef Py_ssize_t stamp(self) except -1
