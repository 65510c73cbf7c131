cimport cython
from procsim.kernel cimport native
from procsim.kernel.epoch cimport Epoch
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.resources.grant cimport Grant
from procsim.resources.resource cimport Resource

cdef Epoch EPOCH
cdef object _ZERO, _ONE, _RESUME


cdef class Free(Request):
    cdef object target, units

    @cython.locals(grant=Grant)
    cpdef submit(self, Process process)
    cpdef attempt(self)
