cimport cython
from procsim.stats.clock cimport Clock


@cython.final
cdef class Peak:
    cdef readonly Py_ssize_t value
    cdef Clock _clock
    cdef double _since

    cdef void leave(self, Py_ssize_t count) noexcept
