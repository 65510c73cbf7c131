cimport cython
from procsim.kernel.heap cimport Entry, Heap
from procsim.kernel.request cimport Waiter
from procsim.kernel.scheduler cimport Scheduler
from procsim.stats.peak cimport Peak

cdef double _EXACT


@cython.locals(key=double)
cpdef bint is_plain(value) except -1


cdef class WaitQueue:
    cdef readonly Py_ssize_t size
    cdef readonly Peak peak
    cdef public double stayed
    cdef readonly Scheduler _scheduler
    cdef Waiter _head, _tail
    cdef readonly Heap _others

    @cython.locals(other=Entry)
    cpdef first(self)
    cpdef void add(self, Waiter waiter) except *
    cpdef void cut_in(self, Waiter waiter) except *

    @cython.locals(ahead=Waiter, behind=Waiter)
    cpdef void remove(self, Waiter waiter) except *

    @cython.locals(waiter=Waiter)
    cpdef double staying(self, double until)
