from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request

cdef object WAITING


cdef class PlainProcess(Process):
    cdef tuple _args
    cdef readonly object _worker

    cpdef _proceed(self)
    cdef _begin(self)
    cdef _resume(self)
    cdef _finish(self, result, error)
    cdef _block(self, Request request)
