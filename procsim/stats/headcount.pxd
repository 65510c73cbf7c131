cimport cython
from procsim.stats.clock cimport Clock
from procsim.stats.level cimport Level
from procsim.stats.series cimport Series


cdef class Headcount:
    cdef readonly Py_ssize_t size
    cdef readonly Series series
    cdef readonly Level level
    cdef list _by_kind
    cdef Clock _clock
    cdef Py_ssize_t _peak
    cdef double _born, _since

    cdef int change(self, Py_ssize_t step, int kind) except -1

    @cython.locals(level=Level)
    cdef int _change_in_detail(self, Py_ssize_t step, int kind) except -1
    cdef Py_ssize_t reached(self) noexcept
