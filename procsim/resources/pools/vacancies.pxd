cimport cython
from procsim.resources.resource cimport Resource


@cython.final
cdef class Vacancies:
    cdef object _rule, _uniform, _luck, _latest
    cdef bint _by_idleness
    cdef dict _numbers, _entries
    cdef list _free

    @cython.locals(since=double)
    cdef update(self, Resource member)
    cdef list all(self)

    @cython.locals(free=list, start=Py_ssize_t, count=Py_ssize_t, step=Py_ssize_t)
    cdef list in_turn(self, Py_ssize_t most)
    cpdef move_on(self, Resource member)
