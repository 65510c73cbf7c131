cimport cython
from procsim.kernel.request cimport Request

cdef object WAITING


cdef class FirstOf(Request):
    cdef tuple children

    @cython.locals(child=Request)
    cpdef attempt(self)

    @cython.locals(child=Request)
    cpdef void enlist(self) except *

    @cython.locals(child=Request)
    cpdef void delist(self) except *
    cdef outcome(self, Request child, value)
