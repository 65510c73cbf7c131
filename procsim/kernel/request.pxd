from procsim.kernel.epoch cimport Epoch
from procsim.kernel.process cimport Process
from procsim.kernel.scheduler cimport Notice

cdef Epoch EPOCH
cdef object WAITING


cdef class Request(Notice):
    cdef public Process process
    cdef public Request parent
    cdef public object timeout
    cdef public long long fresh

    cpdef issue(self, timeout)
    cpdef submit(self)
    cpdef attempt(self)
    cpdef enlist(self)
    cpdef delist(self)
    cpdef wait(self)
    cpdef withdraw(self)
    cpdef succeed(self, value)
    cpdef won_by(self, Request child, value)
    cpdef occur(self)
