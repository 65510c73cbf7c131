cimport cython
from procsim.kernel cimport native
from procsim.kernel.epoch cimport Epoch
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request

cdef Epoch EPOCH
cdef object WAITING


cdef class Activity(Request):
    cdef readonly object duration
    cdef double left

    @cython.locals(left=double)
    cpdef submit(self, Process process)
    cpdef attempt(self)
    cpdef enlist(self)
    cpdef delist(self)
    cpdef occur(self)
