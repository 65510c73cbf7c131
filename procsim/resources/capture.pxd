cimport cython
from procsim.kernel cimport native
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.kernel.runs cimport Runs
from procsim.resources.grant cimport Grant, new_grant
from procsim.resources.resource cimport Resource

cdef Runs RUNS
cdef object _ZERO, _ONE, _RESUME


@cython.locals(grant=Grant, resource=Resource, no_terms=bint)
cdef Grant new_capture(target, units, priority, timeout, preempt, on_preempt, waited, item)


@cython.locals(request=Free, target=Resource)
cpdef free(resource, units=*)


cdef class Free(Request):
    cdef object target, units

    @cython.locals(grant=Grant)
    cdef submit(self, Process process)
    cpdef attempt(self)

    @cython.locals(grant=Grant)
    cdef _free_among(self, list grants)

    @cython.final
    @cython.locals(grant=Grant, other=Grant)
    cdef inline Grant _only_grant(self, Process process)
