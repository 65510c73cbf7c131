cimport cython
from procsim.kernel.process cimport Process
from procsim.kernel.scheduler cimport Notice, Scheduler
from procsim.stats.level cimport Level
from procsim.stats.tally cimport Tally


cdef class Arrivals(Notice):
    cdef readonly object name
    cdef readonly long long arrived, finished, present
    cdef readonly Tally time
    cdef readonly Level _in_system
    cdef Scheduler _scheduler
    cdef object _body, _batch, _depart, _gap, _gap_trace, _times
    cdef tuple _args, _row
    cdef double _born, _closing, _limit
    cdef long long _number
    cdef bint _is_generator

    cdef _plan(self)
    cdef _expect(self, double time)

    @cython.locals(number=cython.longlong)
    cpdef occur(self)

    @cython.locals(process=Process)
    cdef _admit(self, tuple args, long long number)
    cpdef _on_departure(self, Process process)
