cimport cython
from procsim.kernel.event_list cimport Notice
from procsim.kernel.process cimport Process
from procsim.kernel.runs cimport Runs
from procsim.stats.clock cimport is_plain

cdef Runs RUNS


cdef class Request(Notice):
    cdef public Process process
    cdef public Request parent
    cdef public Py_ssize_t unused
    cdef public double since
    cdef Request _earlier
    cdef readonly object timeout
    cdef readonly Timer timer

    cpdef int issue(self, timeout) except -1
    cdef submit(self, Process process)
    cdef int bind(self, Process process) except -1
    cpdef attempt(self)
    cpdef enlist(self)
    cpdef delist(self)

    @cython.locals(timer=Timer)
    cdef wait(self)
    cdef int withdraw(self) except -1
    cpdef serve(self)
    cdef bint _goes_before(self, Request other) except -1
    cpdef int succeed(self, value) except -1
    cdef int conclude(self, value) except -1
    cpdef become_part_of(self, Request parent)
    cdef outcome(self, Request child, value)
    cdef _lose_to(self, Request rival)
    cpdef adjust(self, bint restart)
    cpdef _release(self)
    cdef _holder_changed(self)
    cdef bint _ends_with(self, error) except -1
    cpdef remaining(self)
    cpdef discard(self)


cdef class Timer(Notice):
    cdef Request request

    cpdef _occur(self)
