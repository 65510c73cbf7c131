cimport cython
from procsim.kernel cimport native
from procsim.kernel.event_list cimport EventList, Notice
from procsim.kernel.request cimport Request
from procsim.kernel.process cimport Process
from procsim.kernel.roster cimport Roster
from procsim.recording.log cimport Log
from procsim.stats.clock cimport Clock, is_plain


cdef class HasWaiters:
    cdef Request _offer(self)


@cython.final
cdef class Scheduler(Clock):
    cdef object __weakref__
    cdef readonly object timebase, warn
    cdef readonly EventList events
    cdef readonly Roster living
    cdef readonly Log log
    cdef readonly long long serial_number
    cdef readonly list cancellers, after_step, touched
    cdef public Process current
    cdef public object conditions, relief_expected
    cdef public bint allows_short_cuts, in_predicate, clock_was_read, stopping
    cdef readonly bint closed
    cdef readonly Py_ssize_t greenlets
    cdef readonly Notice first_enabled
    cdef Notice _last_enabled
    cdef list _unsettled
    cdef bint _settling, _bounded
    cdef long long _turns_given, _backgrounds_in_a_row, _steps_left, _step_limit
    cdef double _horizon, _events_left, _loop_broken_at

    cpdef run(self, double horizon, bint bounded, double most_events)
    cdef inline Notice upcoming(self)
    cdef inline Process take(self, Notice notice)
    cpdef inline int give_turn(self, Process process) except -1
    cpdef inline int advance(self, double time) except -1
    cpdef void enable(self, Notice notice) noexcept
    cdef void enable_first(self, Notice notice) noexcept
    cpdef bint has_work(self) except -1
    cdef double at(self, time, what) except? -1
    cdef double after(self, duration, what) except? -1
    cpdef long long next_turn(self) noexcept
    cdef int unsettle(self, HasWaiters place) except -1
    cpdef int settle(self) except -1

    @cython.locals(best=Request, place=HasWaiters, index=Py_ssize_t)
    cdef Request _most_entitled(self)
    cdef int count_steps(self, int steps, Process process) except -1
    cdef _break_loop(self, Process suspect)
    cdef bint may_relay(self) except -1

    @cython.locals(who=int)
    cpdef int note(self, Process process, action, subject, value) except -1
