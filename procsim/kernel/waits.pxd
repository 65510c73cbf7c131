cimport cython
from procsim.kernel.epoch cimport Epoch
from procsim.kernel.request cimport Request

cdef Epoch EPOCH
cdef object WAITING
cdef int ACTIVITY
cdef double _FOREVER


cdef class Activity(Request):
    cdef readonly object duration
    cdef double left

    cpdef submit(self)
    cpdef attempt(self)
    cpdef wait(self)
    cpdef occur(self)
