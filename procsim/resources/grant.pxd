cimport cython
from procsim.kernel cimport native
from procsim.kernel.place cimport Waiter
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.resources cimport preemption, selection
from procsim.resources.resource cimport Resource

cdef object WAITING, _ZERO, _ONE, _RESUME
cdef dict _ON_PREEMPT


cdef class Grant(Waiter):
    cdef readonly Resource resource
    cdef readonly Py_ssize_t units
    cdef readonly object _joint
    cdef object _on_preempt, _loss, _preempted_as_done
    cdef readonly bint _holds, _preempts, _displaced
    cdef bint _needs_partners, _ordinary, _passed
    cdef readonly bint _reserves
    cdef public bint _insists
    cdef public object _item

    @cython.final
    cdef inline int _set_terms(self, units, priority, preempt, on_preempt, waited) except -1
    cdef submit(self, Process process)
    cpdef attempt(self)

    cpdef bint can_go(self) except -1
    cpdef likeness(self)
    cdef double need(self) noexcept
    cpdef enlist(self)
    cdef bint _must_balk(self) except -1
    cpdef _requeue(self, double priority)
    cdef _enlist_with(self, joint, bint needs_partners)
    cpdef announce(self)
    cpdef delist(self)
    cdef _mark_priority(self)
    cpdef _give_up(self, bint reneging)
    cdef _lose_to(self, Request rival)
    cpdef _mind_tie(self, bint balked)
    cdef int leave(self) except -1
    cdef bint _may_pass_others(self) noexcept
    cdef bint _goes_before(self, Request other) except -1
    cpdef list _victims(self)
    cpdef serve(self)
    cpdef take(self)

    @cython.final
    cdef inline int _occupy(self, action) except -1

    @cython.final
    cdef inline int _take_quietly(self) except -1
    cdef _go_in_place_of(self, list victims)
    cdef _queue_again(self, Process by)
    cdef _count_preempted(self, int change)
    cdef bint _ends_with(self, error) except -1
    cpdef _regain(self, list victims)
    cdef _end_displacement(self)
    cpdef list _all_parts(self)

    @cython.locals(p=Grant)
    cpdef list _parts(self)
    cpdef Resource _source(self)
    cpdef bint _is_of(self, target) except -1
    cdef _holder_changed(self)
    cpdef _release(self)

    @cython.final
    cdef int _shrink(self, Py_ssize_t units) except -1

    @cython.final
    @cython.locals(heir=Grant)
    cdef int _free_now(self) except -1

    @cython.final
    cdef inline int _inherit(self) except -1


@cython.locals(grant=Grant)
cpdef Grant new_grant(Resource resource, units, priority, preempt, on_preempt, waited)
cdef Py_ssize_t _as_units(units) except -1
