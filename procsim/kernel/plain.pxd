cimport cython
from procsim.kernel cimport native
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request

cdef object WAITING, _POOL, _switch, getcurrent
cdef Py_ssize_t _MOST_IDLE


@cython.locals(process=PlainProcess, heir=PlainProcess)
cpdef _serve()


@cython.locals(process=PlainProcess)
cdef PlainProcess calling(tuple args)


cdef class PlainProcess(Process):
    cdef tuple _args
    cdef readonly object _worker
    cdef object _hub, _context
    cdef list _idle

    @cython.locals(last=PlainProcess)
    cpdef void _occur(self) except *
    cdef void _hire(self, hub, list idle) except *
    cdef void _report_to(self, hub) except *
    cdef void _work(self) except *
    cdef _finish(self)
    cdef void _dismiss(self) except *

    @cython.locals(heir=PlainProcess)
    cdef _block(self, Request request)
    cdef bint _can_relay(self, hub, bint has_worker) except -1
    cdef _relayed(self)

    @cython.locals(heir=PlainProcess)
    cdef PlainProcess _next_up(self, bint has_worker)
    cdef PlainProcess _pass_on(self)
    cdef void _inherit(self, PlainProcess other) except *
    cdef void _retire(self) except *
