cimport cython
from procsim.kernel.process cimport Process
from procsim.kernel.scheduler cimport Notice, Scheduler


cdef class Request(Notice):
    cdef public Process process
    cdef public Request parent
    cdef public object timeout
    cdef Scheduler maker
    cdef public bint fresh

    @cython.locals(maker=Scheduler)
    cpdef issue(self, timeout)
    cpdef bind(self, Process process)
    cpdef attempt(self)
    cpdef enlist(self)
    cpdef delist(self)
    cpdef wait(self)
    cpdef withdraw(self)
    cpdef succeed(self, value)
    cpdef won_by(self, Request child, value)
    cpdef occur(self)
