cimport cython
from procsim.kernel cimport native
from procsim.kernel.event_list cimport Notice
from procsim.kernel.request cimport Request
from procsim.kernel.roster cimport Origin
from procsim.kernel.scheduler cimport Scheduler
from procsim.recording.log cimport Log
from procsim.stats cimport native as memory

cdef object WAITING, _UNSTARTED
cdef int _STEPS_AT_A_TIME, _MOST_CANCELLATIONS


cdef class Process(Notice):
    cdef object __weakref__
    cdef readonly Scheduler _scheduler
    cdef readonly object _body
    cdef object _value, _error
    cdef Request _request
    cdef readonly Origin _origin
    cdef Request _latest_holding
    cdef readonly dict _joiners
    cdef list _pending
    cdef Process _older, _younger
    cdef readonly double _born, _sleep_duration, _stalled_since
    cdef long long _number
    cdef readonly int _trace_id, _stalls
    cdef readonly short _cancellations, _kind
    cdef signed char _disturbed, _missed_turn, _observed, _suspended

    cpdef void _prepare(
        self, Scheduler scheduler, body, Origin origin, long long number, int kind
    ) noexcept
    cdef _start_at(self, double time)
    cpdef _occur(self)
    cdef void _miss_turn(self) noexcept

    @cython.locals(request=Request, steps=int)
    cdef int _run(self) except -1
    cdef _submit(self, Request request)
    cdef int _wait(self, Request request) except -1

    @cython.final
    cdef void _begin_wait(self, Request request) noexcept
    cdef int _sleep(self, double duration) except -1
    cpdef bint _is_waiting(self) noexcept
    cpdef Request _awaited_request(self)
    cdef void _end_wait(self, value) noexcept
    cdef void _resume_with(self, value) noexcept
    cdef int _enable(self) except -1
    cpdef _fail(self, error)
    cdef void _throw(self, error) noexcept
    cdef _take_error(self)
    cpdef _disturb(self, error, bint at_once)

    @cython.locals(holding=Request)
    cdef _deliver(self, error, Request request)
    cdef _stall(self, int change, bint restart)
    cpdef _observe(self)
    cdef void _hold(self, Request holding) noexcept

    @cython.locals(later=Request)
    cdef void _forget(self, Request holding) noexcept

    @cython.locals(holding=Request, holdings=list)
    cpdef list _holdings(self)

    @cython.locals(holding=Request)
    cdef _tell_holdings(self)
    cdef _add_joiner(self, Request request)
    cdef _drop_joiner(self, Request request)
    cdef _end_in(self, error)

    @cython.locals(holding=Request, request=Request)
    @cython.final
    cdef _end(self, result)
    cdef int _enrol(self, Log log) except -2
    cdef void _prefetch(self) noexcept
