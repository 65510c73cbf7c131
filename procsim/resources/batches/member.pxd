cimport cython
from procsim.kernel.place cimport Waiter
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request

cdef object WAITING


cdef class Member(Waiter):
    cdef public object item, group
    cdef readonly object _alike_in
    cdef Process _routine
    cdef list _won

    cpdef attempt(self)
    cpdef announce(self)

    @cython.locals(whole=Request)
    cpdef go_into(self, Process routine)

    @cython.locals(part=Request, whole=Request)
    cpdef int succeed(self, value) except -1
    cpdef delist(self)
