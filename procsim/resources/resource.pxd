cimport cython
from procsim.kernel.place cimport Waiter
from procsim.kernel.process cimport Process
from procsim.kernel.waitqueue cimport Chain
from procsim.resources cimport selection
from procsim.resources.facility cimport Facility
from procsim.resources.follower cimport Follower
from procsim.resources.grant cimport Grant
from procsim.stats.headcount cimport Headcount
from procsim.stats.slicing cimport Count


cdef class Resource(Facility):
    cdef readonly Chain _holders
    cdef list _spare_grants, _spare_frees, _followers
    cdef public object last, _make_grant, _vacancies, _ranking, _modes, _bouncer
    cdef readonly Headcount _use
    cdef public object _capacity
    cdef readonly object _discipline
    cdef readonly double _working, _queue_limit
    cdef double _idle_since, _busy
    cdef readonly Py_ssize_t _in_use, _may_pass, _preempting, _reserved, _largest_request
    cdef readonly Count _preempted
    cdef readonly bint _overtake
    cdef bint _overtime, _shuffled
    cdef public bint _simple, _shared, _minds_ties

    cpdef list _members(self)
    cpdef list _vacant(self)
    cpdef list _holdings(self)

    @cython.locals(weakest=double, holder=Grant)
    cdef double _weakest_priority(self) except? -1

    @cython.final
    cdef double _free_units(self) noexcept

    @cython.final
    @cython.locals(follower=Follower)
    cdef int _freed(self, Grant grant, Py_ssize_t units) except -1

    @cython.locals(follower=Follower)
    cdef _holder_changed(self, Grant grant)

    @cython.locals(follower=Follower)
    cdef _tell_followers(self, Grant holding)
    cdef int _add_holder(self, Grant grant) except -1
    cdef int _take_back(self, Grant grant, Py_ssize_t units, bint wholly) except -1

    @cython.locals(grant=Grant, step=int)
    cpdef _queue_changed(self, Waiter waiter)
    @cython.final
    cdef inline int _attend(self, Grant holding) except -1
    cdef bint _is_quiet_for(self, Process process) except -1
    cdef int _count_preempted(self, int change) except -1

    @cython.locals(grant=Grant)
    cpdef Waiter _next_to_serve(self)

    @cython.locals(total=double, grant=Grant)
    cdef double _holding(self, double until) except? -1
    cpdef double _busy_time(self) except? -1
