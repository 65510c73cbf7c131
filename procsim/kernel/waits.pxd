from procsim.kernel.request cimport Request


cdef class Activity(Request):
    cdef readonly object duration
    cdef double left

    cpdef attempt(self)
    cpdef wait(self)
    cpdef occur(self)
