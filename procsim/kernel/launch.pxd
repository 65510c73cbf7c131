cimport cython
from procsim.kernel.event_list cimport Notice
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.kernel.scheduler cimport Scheduler


@cython.final
cdef class Launcher:
    cdef Scheduler _scheduler
    cdef dict _numbers
    cdef object _given

    @cython.locals(process=Process)
    cpdef start(self, body, tuple args, name, at, after)


cdef class Start(Request):
    cpdef _occur(self)


cdef class Event(Notice):
    cdef Scheduler _scheduler
    cdef readonly object _routine
    cdef tuple _args

    cpdef _occur(self)
