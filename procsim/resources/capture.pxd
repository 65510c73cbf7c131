cimport cython
from procsim.kernel.epoch cimport Epoch
from procsim.kernel.request cimport Request
from procsim.resources.resource cimport Grant, Resource

cdef Epoch EPOCH
cdef object WAITING


cdef class Claim(Request):
    cdef readonly object on_preempt
    cdef public bint preempt, intricate
    cdef double since, waited
    cdef tuple terms

    @cython.locals(plain=bint)
    cpdef state_terms(self, priority, timeout, on_preempt, waited)
    cpdef begin(self)

    @cython.locals(grant=Grant)
    cpdef Grant new_grant(self, Resource resource, Py_ssize_t units)
    cpdef hand(self, Grant grant)

    @cython.locals(grant=Grant)
    cpdef Grant queue(self, Resource resource, Py_ssize_t units)
    cpdef unqueue(self, Grant grant, bint reneging)
    cpdef serve(self, Grant grant)


cdef class Capture(Claim):
    cdef Resource resource
    cdef Py_ssize_t units
    cdef Grant grant

    cpdef submit(self)
    cpdef attempt(self)
    cpdef enlist(self)
    cpdef delist(self)
    cpdef serve(self, Grant grant)


cdef class Free(Request):
    cdef object target, units

    @cython.locals(grant=Grant, whole=bint)
    cpdef submit(self)
    cpdef attempt(self)
