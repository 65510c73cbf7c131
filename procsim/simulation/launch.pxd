cimport cython
from procsim.diagnostics cimport bodies
from procsim.kernel cimport plain
from procsim.kernel.event_list cimport Notice
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.kernel.runs cimport Runs
from procsim.kernel.scheduler cimport Scheduler

cdef Runs RUNS
cdef object _ZERO


cdef class Launcher:
    cdef readonly Scheduler _scheduler
    cdef dict _numbers, _origins
    cdef object _given

    @cython.locals(process=Process, time=double, timed=bint)
    cdef _start(self, body, tuple args, name, at, after, kind)
    cdef double _due(self, at, after) except? -1


cdef class Event(Notice):
    cdef Scheduler _scheduler
    cdef readonly object _routine
    cdef readonly tuple _args

    cpdef _occur(self)
