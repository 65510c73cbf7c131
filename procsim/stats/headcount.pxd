from procsim.stats.clock cimport Clock
from procsim.stats.series cimport Series


cdef class Headcount:
    cdef readonly Py_ssize_t size
    cdef readonly Series series
    cdef Clock _clock
    cdef Py_ssize_t _peak
    cdef double _since

    cdef int change(self, Py_ssize_t step) except -1
    cdef Py_ssize_t reached(self) noexcept
