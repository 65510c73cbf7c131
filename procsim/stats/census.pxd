cimport cython
from procsim.stats.clock cimport Clock
from procsim.stats.slicing cimport Count

cdef double _FINENESS


@cython.final
cdef class Census:
    cdef readonly dict by_kind
    cdef Clock _clock
    cdef double _limit
    cdef Py_ssize_t _size, _changes
    cdef object _sum_of_times
    cdef Count _overdue
    cdef list _not_yet_due

    cdef int change(self, int step, int kind, double since, double earlier) except -1
    cdef bint is_stale(self, Py_ssize_t to_visit) noexcept
    cdef double staying(self) except? -1

    @cython.locals(since=double, earlier=double)
    cpdef Count overdue(self)


cdef _whole(double time)
