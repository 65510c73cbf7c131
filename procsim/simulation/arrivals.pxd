cimport cython
from procsim.inputs.poisson cimport PoissonTimes
from procsim.inputs.streams cimport Stream
from procsim.kernel cimport plain
from procsim.kernel.event_list cimport Notice
from procsim.kernel.process cimport Process
from procsim.kernel.roster cimport Origin
from procsim.kernel.scheduler cimport Scheduler
from procsim.stats.census cimport Census
from procsim.stats.headcount cimport Headcount
from procsim.stats.slicing cimport Count
from procsim.stats.tally cimport Tally


cdef class Arrivals(Origin):
    cdef readonly long long arrived
    cdef readonly Tally time
    cdef readonly Door _door
    cdef Headcount _present
    cdef Census _census
    cdef Count _arrived_in
    cdef Scheduler _scheduler
    cdef readonly object _body
    cdef double _born, _early_time
    cdef bint _is_generator

    @cython.final
    @cython.locals(process=Process)
    cdef inline Process _admit(self, tuple args, long long number, int kind)
    cdef int _depart(self, Process process) except -1

    @cython.locals(process=Process, total=double)
    cdef double _staying(self, double until) except? -1

    @cython.locals(process=Process, census=Census)
    cdef Census _take_census(self)
    cdef _count(self, int step, Process process)


cdef class Door(Notice):
    cdef Arrivals _arrivals
    cdef Scheduler _scheduler
    cdef object _batch, _gap, _gap_trace, _gap_in_words, _times, _draw_kind
    cdef int _kind
    cdef Stream _stream
    cdef PoissonTimes _poisson
    cdef readonly tuple _args
    cdef tuple _next_args
    cdef double _closing, _near_closing, _exact
    cdef bint _on_grid
    cdef readonly object endless_at
    cdef long long _entered, _limit

    @cython.locals(time=double)
    @cython.final
    cdef inline int _plan(self) except -1
    @cython.final
    cdef inline double _next_time(self) except? -1

    @cython.locals(before=cython.longlong, size=cython.longlong, number=cython.longlong)
    cpdef _occur(self)

    @cython.final
    cdef inline Process _admit(self, tuple args, long long number)
    cdef bint _is_in_time(self, double time) except -1
    cdef bint _can_relay(self, hub, bint has_worker) except -1
