cimport cython
from procsim.kernel cimport native, waitqueue
from procsim.kernel.epoch cimport Epoch
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.resources.grant cimport Grant
from procsim.resources.resource cimport Resource

cdef Epoch EPOCH
cdef object _ZERO, _ONE, _RESUME


@cython.locals(request=Grant)
cdef Grant _plain_grant(Resource resource)


@cython.locals(request=Grant, usual=bint)
cdef Grant grant_for(target, units, priority, timeout, preempt, on_preempt, waited)


@cython.locals(request=FreeAll, target=Resource)
cpdef free(resource, units=*)


@cython.locals(request=Free)
cdef _free(target, units)


cdef class Free(Request):
    cdef object target, units

    cpdef attempt(self)


cdef class FreeAll(Free):
    @cython.locals(grant=Grant, resource=Resource)
    cdef submit(self, Process process)

    @cython.locals(grant=Grant)
    cpdef attempt(self)

    @cython.locals(grant=Grant, other=Grant)
    cdef Grant _only_grant(self, Process process)
