cimport cython
from procsim.kernel.lineup cimport Lineup
from procsim.kernel.place cimport Waiter

cdef double _ANY


@cython.final
cdef class Cohort:
    cdef object likeness
    cdef Lineup members


@cython.final
cdef class Cohorts:
    cdef Lineup leaders
    cdef dict _by_likeness, _by_waiter

    @cython.locals(cohort=Cohort)
    cdef int add(self, Waiter waiter) except -1

    @cython.locals(cohort=Cohort)
    cdef int remove(self, Waiter waiter) except -1
    cdef int _change_leader(self, Waiter old, Waiter heir) except -1

    @cython.locals(cohort=Cohort)
    cdef Waiter next_like(self, Waiter waiter, Waiter behind)


@cython.final
cdef class Walk:
    cdef Cohorts _cohorts
    cdef object _everyone
    cdef Waiter _latest
    cdef list _met
    cdef Lineup _recalled

    cdef Waiter step(self, double room)

    @cython.locals(follower=Waiter)
    cdef int reconsider(self) except -1
