cimport cython
from procsim.stats cimport native


cdef class Items:
    cdef readonly Py_ssize_t size
    cdef readonly double entered
    cdef list _ring
    cdef object _memory
    cdef double *_times
    cdef Py_ssize_t _head, _mask

    cdef _allot(self, Py_ssize_t room)

    @cython.locals(index=Py_ssize_t)
    cdef _grow(self)

    @cython.locals(index=Py_ssize_t)
    cdef int add(self, item, double time) except -1
    cdef int put_back(self, item, double time) except -1

    @cython.locals(index=Py_ssize_t, ahead=Py_ssize_t)
    cdef take(self, Py_ssize_t place)


cdef class ReorderedItems(Items):
    cdef object _container

    cdef int add(self, item, double time) except -1
    cdef int put_back(self, item, double time) except -1
    cdef take(self, Py_ssize_t place)
