cimport cython
from procsim.kernel.request cimport Request
from procsim.resources.pools.claim cimport JointGrant
from procsim.resources.grant cimport Grant, new_grant
from procsim.resources.resource cimport Resource
from procsim.resources.pools.sharing cimport share_out

cdef object WAITING


@cython.locals(pairs=list)
cdef list _needs(verb, tuple arguments)


cdef class Several(Request):
    cdef readonly list grants

    @cython.locals(grant=Grant)
    cdef list fitting(self)

    @cython.locals(grant=Grant)
    cdef leave_queues(self, bint reneging)

    @cython.locals(grant=Grant)
    cdef _lose_to(self, Request rival)
    cpdef delist(self)
    cpdef bint can_go_by(self, Grant grant) except -1
    cpdef bint may_be_passed(self, Grant grant) except -1

    @cython.locals(grant=Grant)
    cpdef terms(self)
    cpdef serve_by(self, Grant grant)


cdef class CaptureAll(Several):
    cdef Grant lead
    cdef public bint reserves

    @cython.locals(other=Grant)
    cpdef bint may_be_passed(self, Grant grant) except -1

    @cython.locals(other=Grant)
    cpdef bint can_go_by(self, Grant grant) except -1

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
