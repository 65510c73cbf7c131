from procsim.kernel.guard cimport Guard
from procsim.kernel.request cimport Request

cdef object WAITING


cdef class Signal(Guard):
    cdef dict _listeners


cdef class _Listen(Request):
    cdef Signal signal

    cpdef attempt(self)
    cpdef void enlist(self) except *
    cpdef void delist(self) except *
