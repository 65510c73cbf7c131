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
    cdef object _worker, _hub, _context
    cdef list _idle_workers

    cdef int _run(self) except -1

    @cython.locals(last=PlainProcess)
    cdef int _switch_to_worker(self) except -1
    cdef int _hire(self, hub, list idle) except -1
    cdef int _report_to(self, hub) except -1
    cdef int _work(self) except -1
    cdef _finish(self)
    cdef int _dismiss(self) except -1
    cdef bint _is_calling(self) except -1

    @cython.locals(heir=PlainProcess)
    cdef _block(self, Request request)
    cdef bint _can_relay(self, hub, bint has_worker) except -1

    @cython.locals(heir=PlainProcess)
    cdef PlainProcess _relay(self, bint has_worker)
    cdef PlainProcess _pass_on(self)
    cdef int _inherit(self, PlainProcess other) except -1
    cdef int _retire(self) except -1
