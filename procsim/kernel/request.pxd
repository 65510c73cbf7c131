cimport cython
from procsim.kernel.epoch cimport Epoch
from procsim.kernel.event_list cimport Notice
from procsim.kernel.process cimport Process

cdef Epoch EPOCH
cdef object WAITING


cdef class Request(Notice):
    cdef public Process process
    cdef public Request parent
    cdef public object timeout
    cdef public Timer timer
    cdef public Py_ssize_t fresh
    cdef public double since

    @cython.locals(plain=bint)
    cpdef void issue(self, timeout) except *
    cdef submit(self, Process process)
    cdef int bind(self, Process process) except -1
    cpdef attempt(self)
    cpdef void enlist(self) except *
    cpdef void delist(self) except *

    @cython.locals(patience=double, time=double, timer=Timer)
    cdef void wait(self) except *
    cpdef void withdraw(self) except *
    cpdef void succeed(self, value) except *
    cpdef won_by(self, Request child, value)
    cpdef adjust(self, bint restart)
    cpdef remaining(self)


cdef class Waiter(Request):
    cdef Waiter _ahead, _behind
    cdef readonly bint _queued


cdef class Holding(Waiter):
    cdef readonly Holding _earlier
    cdef readonly object _loss

    cpdef void _release(self) except *


cdef class Timer(Notice):
    cdef readonly Request request

    cpdef void _occur(self) except *
