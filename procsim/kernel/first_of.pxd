cimport cython
from procsim.kernel.request cimport Request


cdef class FirstOf(Request):
    cdef tuple children

    @cython.locals(child=Request)
    cpdef attempt(self)

    @cython.locals(child=Request)
    cpdef void enlist(self) except *

    @cython.locals(child=Request)
    cpdef void delist(self) except *
    cpdef won_by(self, Request child, value)
