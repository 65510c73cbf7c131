cimport cython
from procsim.kernel.request cimport Request


cdef class FirstOf(Request):
    cdef tuple children

    @cython.locals(child=Request)
    cpdef attempt(self)

    @cython.locals(child=Request)
    cpdef enlist(self)

    @cython.locals(child=Request)
    cpdef delist(self)
    cpdef won_by(self, Request child, value)
