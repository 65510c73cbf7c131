cimport cython
from procsim.kernel cimport native
from procsim.kernel.event_list cimport EventList, Notice
from procsim.kernel.heap cimport Entry
from procsim.recording.log cimport Log
from procsim.kernel.process cimport Process

cdef double _FOREVER
cdef long long _UNTRACED


cdef class Settler:
    cdef public bint _unsettled

    cpdef _eligible(self)
    cpdef void _serve(self, entry) except *


cdef class Scheduler(EventList):
    cdef object __weakref__
    cdef readonly Notice ready, last_ready
    cdef readonly Log trace
    cdef readonly list after_step, after_warmup, unsettled, cancellers
    cdef public Process current, youngest
    cdef public object conditions, relief_expected, fault
    cdef public long long steps_left, step_limit, first_epoch, greenlets
    cdef readonly long long number
    cdef public bint stopping, testing, closed, wary
    cdef bint _settling
    cdef long long _background_run
    cdef double _events_left, _looped_at
    cdef set _warned

    cpdef void enable(self, Notice notice) noexcept
    cpdef enable_first(self, Notice notice)

    @cython.locals(notice=Notice)
    cpdef disable_after(self, Notice ahead)

    @cython.locals(notice=Notice, time=double)
    cpdef run(self, double horizon, bint bounded, bint single)

    @cython.locals(notice=Notice)
    cdef relay(self, hub, bint has_worker)
    cdef bint _may_take(self, Notice notice, double horizon, bint bounded) except -1
    cpdef advance(self, double time)
    cpdef review(self)
    cpdef void settle(self) except *

    @cython.locals(best=Entry, entry=Entry, server=Settler, guard=Settler, index=Py_ssize_t)
    cdef int _serve_one(self) except -1
    cpdef void note(self, Process process, action, subject, value) except *
