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
    cdef bint _needs_partners, _ordinary

    @cython.final
    cdef inline int _set_terms(self, units, priority, preempt, on_preempt, waited) except -1
    cdef submit(self, Process process)
    cpdef attempt(self)

    cpdef bint can_go(self) except -1
    cpdef enlist(self)
    cdef bint _must_balk(self) noexcept
    cdef _enlist_with(self, joint, bint needs_partners)
    cpdef announce(self)
    cpdef delist(self)
    cdef _give_up(self, bint reneging)
    cdef int leave(self) except -1
    cdef bint _may_pass_others(self) noexcept
    cpdef serve(self)
    cpdef take(self)

    @cython.final
    cdef inline int _occupy(self, action) except -1

    @cython.final
    cdef inline int _take_quietly(self) except -1
    cdef _go_in_place_of(self, list victims)
    cdef _evict(self, Process by, reason)
    cdef _tell_of_loss(self)
    cdef bint _is_work_done(self) except -1
    cdef bint _ends_with(self, error) except -1
    cdef _regain(self)
    cdef _end_displacement(self)
    cpdef list _parts(self)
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
