cimport cython
from procsim.kernel.cohorts cimport Cohorts, Walk
from procsim.kernel.heap cimport Heap
from procsim.kernel.place cimport Waiter
from procsim.kernel.scheduler cimport Scheduler
from procsim.stats.census cimport Census
from procsim.stats.headcount cimport Headcount
from procsim.stats.slicing cimport Count
from procsim.stats.tally cimport Tally

cdef int PREEMPTED, _SHORT


@cython.final
cdef class Chain:
    cdef Waiter first, last

    cdef inline void append(self, Waiter waiter) noexcept
    cdef inline void remove(self, Waiter waiter) noexcept


cdef class WaitQueue(Headcount):
    cdef readonly Tally waits
    cdef readonly Scheduler _scheduler
    cdef readonly Heap _heap
    cdef Chain _chain
    cdef Cohorts _cohorts
    cdef readonly Count balked, reneged
    cdef double _stayed
    cdef Census _census

    cpdef Waiter first(self)

    @cython.locals(waiter=Waiter, walk=Walk)
    cdef Waiter first_to_go(self)

    @cython.locals(waiter=Waiter, walk=Walk)
    cdef bint holds_up(self, Waiter newcomer) except -1
    cdef Walk walk(self)
    cpdef int keep_cohorts(self) except -1
    cdef int amend(self, Waiter waiter, long long order) except -1
    cdef int add(self, Waiter waiter) except -1
    cdef int cut_in(self, Waiter waiter, int rank, long long order) except -1

    @cython.final
    cdef inline int _take_in(self, Waiter waiter, int rank, long long order) except -1
    cdef int remove(self, Waiter waiter) except -1
    cdef int count_served(self, Waiter waiter) except -1
    cdef int count_served_at_once(self) except -1
    cpdef count_balked(self, Waiter waiter)
    cdef int count_reneged(self, Waiter waiter) except -1

    @cython.locals(waiter=Waiter)
    cdef double _staying(self, double until) except? -1

    @cython.locals(waiter=Waiter, census=Census)
    cdef Census _take_census(self)
    cdef _tell_census(self, int step, Waiter waiter)


cdef _enter(Census census, int step, Waiter waiter)
