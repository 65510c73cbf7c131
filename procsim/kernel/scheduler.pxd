cimport cython
from procsim.kernel.heap cimport Entry, Heap
from procsim.stats.clock cimport Clock


cdef int CAPACITY


cdef class Notice(Entry):
    cdef public bint background

    cpdef occur(self)


cdef class Runnable:
    cpdef _proceed(self)


cdef class Settler:
    cdef public bint _unsettled

    cpdef _eligible(self)
    cpdef _serve(self, entry)


@cython.final
cdef class Scheduler(Clock):
    cdef object __weakref__
    cdef readonly object timebase, ready, enable
    cdef readonly Heap events
    cdef readonly list live, trace, after_step, unsettled
    cdef public object current, conditions, relief_expected, fault
    cdef public long long serial, steps, first_epoch, greenlets
    cdef readonly double step_limit
    cdef public bint gridded, stopping, testing, closed
    cdef bint _settling
    cdef Py_ssize_t _background, _background_run
    cdef set _warned

    cpdef schedule(self, Notice notice, double time, int rank)
    cpdef cancel(self, Notice notice)

    @cython.locals(notice=Notice, runnable=Runnable, spent=bint, time=double, heap=Heap, events=list)
    cpdef run(self, double horizon, bint bounded, bint single)
    cdef bint _may_go_on(self, Notice notice, bint bounded) except -1
    cdef _change_capacities(self, Notice notice)
    cpdef advance(self, double time)
    cpdef review(self)
    cpdef settle(self)

    @cython.locals(best=Entry, entry=Entry, server=Settler, guard=Settler, index=Py_ssize_t)
    cdef _serve_one(self)
    cpdef note(self, process, action, subject, value)
