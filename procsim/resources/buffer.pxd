cimport cython
from procsim.kernel.request cimport Request
from procsim.kernel.waitqueue cimport Waiter, WaitQueue
from procsim.resources.gauge cimport Gauge


cdef class Buffer(Gauge):
    cdef readonly WaitQueue _getters, _putters

    cpdef _vet(self, bint putting, load, amount, match)
    cpdef bint _possible(self, Transfer transfer) except -1
    cpdef _carry_out(self, Transfer transfer)
    cpdef _queues_changed(self)
    cpdef _moved(self)
    cpdef _eligible(self)

    @cython.locals(ticket=Ticket)
    cdef _first_possible(self, WaitQueue queue)

    @cython.locals(ticket=Ticket)
    cpdef _serve(self, entry)


cdef class Ticket(Waiter):
    cdef readonly Transfer transfer
    cdef object failure


cdef class Transfer(Request):
    cdef readonly Buffer buffer
    cdef readonly object load, match
    cdef readonly bint putting
    cdef WaitQueue queue
    cdef Ticket ticket
    cdef object urgency

    cpdef attempt(self)
    cdef carry_out(self)
    cpdef enlist(self)
    cpdef delist(self)
