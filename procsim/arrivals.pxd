cimport cython
from procsim.inputs.streams cimport Stream
from procsim.kernel.process cimport Process, Source
from procsim.kernel.scheduler cimport Scheduler
from procsim.stats.level cimport Level
from procsim.stats.tally cimport Tally

cdef int ARRIVAL


cdef class Arrivals(Source):
    cdef readonly object name
    cdef readonly long long arrived, finished, present
    cdef readonly Tally time
    cdef readonly Level _in_system
    cdef Scheduler _scheduler
    cdef object _body, _batch, _gap, _gap_trace, _times
    cdef Stream _stream
    cdef tuple _args, _row
    cdef double _born, _closing, _limit
    cdef long long _number
    cdef bint _is_generator

    @cython.locals(time=double, span=double)
    cdef _plan(self)

    @cython.locals(number=cython.longlong, process=Process)
    cpdef occur(self)

    @cython.locals(process=Process)
    cdef Process _admit(self, tuple args, long long number)
    cpdef depart(self, Process process)
