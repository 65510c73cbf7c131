from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request

cdef object WAITING


cdef class PlainProcess(Process):
    cdef tuple _args
    cdef readonly object _worker
    cdef object _context

    cpdef _occur(self)
    cdef _hire(self)
    cdef _finish(self)
    cdef _block(self, Request request)
