cimport cython
from procsim.kernel cimport bodies, particulars, plain
from procsim.kernel.event_list cimport Notice
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.kernel.scheduler cimport Scheduler

cdef object _ZERO


cdef class Launcher:
    cdef readonly Scheduler _scheduler
    cdef dict _numbers, _kinds
    cdef object _given

    @cython.locals(process=Process, time=double, timed=bint)
    cdef _start(self, body, tuple args, name, at, after)


@cython.locals(span=double)
cdef double due(Scheduler scheduler, at, after) except? -1


cdef class Start(Request):
    cpdef void _occur(self) except *


cdef class Event(Notice):
    cdef Scheduler _scheduler
    cdef readonly object _routine
    cdef tuple _args

    cpdef void _occur(self) except *
