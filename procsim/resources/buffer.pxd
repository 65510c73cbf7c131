cimport cython
from procsim.kernel cimport native, waitqueue
from procsim.kernel.request cimport Waiter
from procsim.kernel.waitqueue cimport WaitQueue
from procsim.resources.gauge cimport Gauge

cdef object WAITING


cdef class Buffer(Gauge):
    cdef readonly WaitQueue _getters, _putters

    cpdef _vet(self, bint putting, load, amount, match)
    cpdef bint _possible(self, Transfer transfer) except -1
    cpdef _carry_out(self, Transfer transfer)
    cpdef _queues_changed(self)
    cpdef _moved(self)
    cpdef _eligible(self)

    @cython.locals(transfer=Transfer)
    cdef _first_possible(self, WaitQueue queue)

    @cython.locals(transfer=Transfer)
    cpdef void _serve(self, entry) except *


cdef class Transfer(Waiter):
    cdef readonly Buffer buffer
    cdef readonly object load, match
    cdef readonly bint putting
    cdef WaitQueue queue
    cdef object urgency, failure

    cdef _aim(self, Buffer buffer, bint putting, priority)
    cpdef attempt(self)
    cdef carry_out(self)
    cpdef void enlist(self) except *
    cpdef void delist(self) except *
