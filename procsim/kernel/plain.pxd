cimport cython
from procsim.kernel cimport native
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request

cdef object WAITING, _POOL, _switch, getcurrent
cdef Py_ssize_t _MOST_IDLE


@cython.locals(process=PlainProcess)
cpdef _serve()


@cython.locals(process=PlainProcess)
cdef PlainProcess calling(tuple args)


cdef class PlainProcess(Process):
    cdef tuple _args
    cdef readonly object _worker
    cdef object _caller, _context
    cdef list _idle

    cpdef _occur(self)
    cdef _hire(self, caller)
    cdef _report_to(self, caller)
    cdef _work(self)
    cdef _finish(self)
    cdef _block(self, Request request)
