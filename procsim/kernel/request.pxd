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
    cpdef issue(self, timeout)
    cdef submit(self, Process process)
    cdef bind(self, Process process)
    cpdef attempt(self)
    cpdef enlist(self)
    cpdef delist(self)

    @cython.locals(patience=double, timer=Timer)
    cdef wait(self)
    cpdef withdraw(self)
    cpdef succeed(self, value)
    cpdef won_by(self, Request child, value)
    cpdef adjust(self, bint restart)
    cpdef remaining(self)


cdef class Waiter(Request):
    cdef Waiter _ahead, _behind
    cdef readonly bint _queued


cdef class Holding(Waiter):
    cdef readonly Holding _earlier
    cdef readonly object _loss

    cpdef _release(self)


cdef class Timer(Notice):
    cdef readonly Request request

    cpdef _occur(self)
