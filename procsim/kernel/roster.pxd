cimport cython
from procsim.kernel.process cimport Process


cdef class Origin:
    cdef object __weakref__
    cdef readonly object name

    cdef int _depart(self, Process process) except -1
    cdef _count(self, int step, Process process)

    @cython.locals(step=int)
    cdef _relabel(self, Process process, int kind)


@cython.final
cdef class Roster:
    cdef readonly Process youngest
    cdef readonly Py_ssize_t size

    cdef void add(self, Process process) noexcept
    cdef void remove(self, Process process) noexcept

    @cython.locals(process=Process)
    cpdef list oldest_first(self)
