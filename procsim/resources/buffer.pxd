cimport cython
from procsim.kernel cimport native
from procsim.kernel.place cimport Waiter
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.kernel.runs cimport Runs
from procsim.kernel.waitqueue cimport WaitQueue
from procsim.resources.gauge cimport Gauge

cdef Runs RUNS
cdef object _ZERO


@cython.locals(buffer=Buffer, transfer=Transfer, given=bint, no_terms=bint, ordinary=bint)
cdef Request new_transfer(target, bint putting, load, amount, match, timeout, priority)


cdef class Buffer(Gauge):
    cdef readonly WaitQueue _getters, _putters
    cdef list _spare_gets, _spare_puts
    cdef bint _takes_short_cuts

    cdef _vet(self, bint putting, load, amount, match)
    cdef _submit_put(self, Transfer put, Process process)
    cdef _submit_get(self, Transfer get, Process process)
    cdef bint _is_nothing(self, Transfer transfer) except -1
    cdef bint _possible(self, Transfer transfer) except -1
    cdef _carry_out(self, Transfer transfer)


cdef class Transfer(Waiter):
    cdef public Buffer buffer
    cdef public object load, found, _failure
    cdef readonly object match
    cdef readonly bint putting, ordinary

    cdef int _set_terms(self, load, amount, match, priority) except -1
    cdef submit(self, Process process)
    cpdef likeness(self)
    cpdef attempt(self)
    cpdef bint can_go(self) except -1
    cpdef serve(self)
    cpdef take(self)
    cpdef announce(self)
