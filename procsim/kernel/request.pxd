cimport cython
from procsim.kernel cimport native
from procsim.kernel.event_list cimport Notice
from procsim.kernel.process cimport Process
from procsim.kernel.runs cimport Runs
from procsim.stats.clock cimport is_plain

cdef Runs RUNS


cdef class Request(Notice):
    cdef public Process process
    cdef public Request parent
    cdef readonly Py_ssize_t unused
    cdef public double since
    cdef Request _earlier
    cdef object timeout
    cdef readonly Timer timer

    cpdef int issue(self, timeout) except -1
    cdef submit(self, Process process)
    cdef int bind(self, Process process) except -1
    cpdef attempt(self)
    cpdef void enlist(self) except *
    cpdef void delist(self) except *

    @cython.locals(timer=Timer)
    cdef void wait(self) except *
    cdef int withdraw(self) except -1
    cpdef void serve(self) except *
    cpdef int succeed(self, value) except -1
    cdef int conclude(self, value) except -1
    cpdef become_part_of(self, Request parent)
    cdef outcome(self, Request child, value)
    cpdef adjust(self, bint restart)
    cpdef void _release(self) except *
    cdef bint _ends_with(self, error) except -1
    cpdef remaining(self)
    cpdef discard(self)


cdef class Timer(Notice):
    cdef Request request

    cpdef _occur(self)


@cython.final
cdef class Spares:
    cdef Notice _latest
    cdef Py_ssize_t _room

    cdef void keep(self, Request request) noexcept
    cdef take(self)
