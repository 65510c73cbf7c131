cimport cython
from procsim.inputs.streams cimport Stream
from procsim.kernel cimport plain
from procsim.kernel.particulars cimport Particulars
from procsim.kernel.process cimport Process, Source
from procsim.kernel.scheduler cimport Scheduler
from procsim.stats.peak cimport Peak
from procsim.stats.series cimport Series
from procsim.stats.tally cimport Tally


cdef class Arrivals(Source):
    cdef readonly object name
    cdef Particulars _kind
    cdef readonly long long arrived, present
    cdef readonly Tally time
    cdef Peak _peak
    cdef readonly Series _series
    cdef Scheduler _scheduler
    cdef object _body, _batch, _gap, _gap_trace, _times
    cdef Stream _stream
    cdef tuple _args, _next_args
    cdef double _born, _closing, _early_time
    cdef long long _number, _limit
    cdef bint _is_generator

    @cython.locals(time=double, span=double)
    cdef void _plan(self) except *

    @cython.locals(time=double, span=double)
    cdef double _next_time(self, gap) except? -1

    @cython.locals(process=Process)
    cpdef void _occur(self) except *

    @cython.locals(process=Process)
    cdef Process _admit(self, tuple args, long long number)
    cdef bint _can_relay(self, hub, bint has_worker) except -1
    cdef _relayed(self)
    cdef int depart(self, Process process) except -1

    @cython.locals(process=Process, total=double)
    cdef double _staying(self, double until)
