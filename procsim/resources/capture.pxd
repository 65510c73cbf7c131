cimport cython
from procsim.kernel.place cimport Waiter
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.resources.grant cimport Grant, new_grant
from procsim.resources.resource cimport Resource


@cython.locals(grant=Grant)
cdef Grant new_capture(target, units, priority, timeout, preempt, on_preempt, waited)


@cython.locals(request=Free, target=Resource)
cpdef free(resource, units=*)


cdef class Free(Request):
    cdef object target, units

    @cython.locals(grant=Grant)
    cdef submit(self, Process process)
    cpdef attempt(self)

    @cython.locals(grant=Grant)
    cdef _free_among(self, list grants)

    @cython.locals(grant=Grant, other=Waiter)
    cdef Grant _only_grant(self, Process process)
