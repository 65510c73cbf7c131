cimport cython
from procsim.kernel.event_list cimport Notice
from procsim.kernel.scheduler cimport Scheduler
from procsim.kernel.waitqueue cimport is_plain
from procsim.resources.buffer cimport Buffer, Transfer
from procsim.stats.ramp cimport Ramp, tidy

cdef double _ROUNDING, _FOREVER


cdef class Tank(Buffer):
    cdef double _capacity
    cdef readonly Ramp _ramp
    cdef _Crossing _crossing

    cdef double _level(self) except? -1
    cdef void _set(self, double level, double rate) except *
    cdef void _plan(self) except *
    cdef void _add(self, double change, double most) except *
    cpdef _watchers_changed(self)
    cpdef _queues_changed(self)
    cpdef _vet(self, bint putting, load, amount, match)

    @cython.locals(amount=double)
    cpdef bint _possible(self, Transfer transfer) except -1
    cpdef _carry_out(self, Transfer transfer)


cdef class _Crossing(Notice):
    cdef double target, level
    cdef Tank _tank

    @cython.locals(tank=Tank)
    cpdef void _occur(self) except *
