cimport cython

cdef Py_ssize_t _CELLS


@cython.final
cdef class Log:
    cdef list _cells, _rows, _ids, _names, _unnamed

    cdef Py_ssize_t enrol(self, label, number) except -1
    cdef void add(self, time, Py_ssize_t who, action, subject, value) except *
    cdef Py_ssize_t size(self) noexcept
