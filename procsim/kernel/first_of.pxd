cimport cython
from procsim.kernel.request cimport Request

cdef object WAITING


cdef class FirstOf(Request):
    cdef tuple children

    @cython.locals(child=Request)
    cpdef attempt(self)

    @cython.locals(child=Request)
    cpdef enlist(self)

    @cython.locals(child=Request)
    cpdef delist(self)

    @cython.locals(other=Request)
    cdef outcome(self, Request child, value)
