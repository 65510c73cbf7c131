cimport cython
from procsim.kernel.request cimport Request
from procsim.resources.grant cimport Grant, new_grant
from procsim.resources.resource cimport Resource
from procsim.resources.selection cimport first_eligible

cdef object WAITING


@cython.locals(pairs=list)
cdef list _needs(verb, tuple arguments)


cdef class JointGrant(Grant):
    cdef list _grants

    @cython.locals(grant=Grant)
    cpdef list _parts(self)


cdef class Several(Request):
    cdef readonly list grants

    @cython.locals(grant=Grant)
    cdef list fitting(self)

    @cython.locals(grant=Grant)
    cdef leave_queues(self, bint reneging)
    cpdef delist(self)
    cpdef serve_by(self, Grant grant)


cdef class CaptureAll(Several):
    @cython.locals(grant=Grant)
    cpdef attempt(self)

    @cython.locals(grant=Grant)
    cpdef enlist(self)

    @cython.locals(part=Grant)
    cpdef serve_by(self, Grant grant)


cdef class CaptureAny(Several):
    @cython.locals(grant=Grant)
    cpdef attempt(self)

    @cython.locals(grant=Grant)
    cpdef enlist(self)

    @cython.locals(chosen=Grant)
    cpdef serve_by(self, Grant grant)
