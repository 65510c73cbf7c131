cimport cython
from procsim.kernel.place cimport Waiter
from procsim.kernel.request cimport Request, Spares
from procsim.kernel.waitqueue cimport WaitQueue
from procsim.resources.gauge cimport Gauge

cdef object _ZERO


@cython.locals(buffer=Buffer, transfer=Transfer)
cdef Request new_transfer(target, bint putting, load, amount, match, timeout, priority)


cdef class Buffer(Gauge):
    cdef readonly WaitQueue _getters, _putters
    cdef Spares _spare_gets, _spare_puts

    cdef _vet(self, bint putting, load, amount, match)
    cdef bint _possible(self, Transfer transfer) except -1
    cdef _carry_out(self, Transfer transfer)


cdef class Transfer(Waiter):
    cdef Buffer buffer
    cdef readonly object load, match
    cdef readonly bint putting
    cdef object _failure

    cpdef bint can_go(self) except -1
    cpdef void serve(self) except *
    cpdef take(self)
    cpdef announce(self)
