cimport cython
from procsim.kernel.event_list cimport Notice
from procsim.kernel.place cimport Waiter
from procsim.stats.clock cimport is_plain
from procsim.resources.buffer cimport Buffer, Transfer
from procsim.stats.ramp cimport Ramp, tidy

cdef double _ROUNDING, _FOREVER


cdef class Tank(Buffer):
    cdef double _capacity
    cdef Ramp _ramp
    cdef _Crossing _crossing

    cdef double _level(self) except? -1
    cdef int _set(self, double level, double rate) except -1
    cdef _plan(self)
    cdef int _add(self, double change, double most) except -1
    cpdef _watchers_changed(self)
    cpdef _queue_changed(self, Waiter waiter)
    cpdef _measure(self)
    cpdef double _trend(self) except? -1
    cdef _vet(self, bint putting, load, amount, match)

    @cython.locals(amount=double)
    cdef bint _possible(self, Transfer transfer) except -1
    cdef _carry_out(self, Transfer transfer)


cdef class _Crossing(Notice):
    cdef double target, level
    cdef Tank _tank

    @cython.locals(tank=Tank)
    cpdef _occur(self)
