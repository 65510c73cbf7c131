cimport cython
from procsim.kernel cimport native
from procsim.stats cimport native as memory
from procsim.kernel.event_list cimport Notice
from procsim.kernel.particulars cimport Particulars
from procsim.kernel.request cimport Holding, Request
from procsim.kernel.scheduler cimport Scheduler

cdef object WAITING
cdef int _BULK


cdef class Source(Notice):
    cdef int depart(self, Process process) except -1


cdef class Process(Notice):
    cdef object __weakref__
    cdef readonly Scheduler _scheduler
    cdef readonly Request _request
    cdef readonly Particulars _about
    cdef readonly object _body
    cdef object _value, _error
    cdef readonly Holding _latest
    cdef readonly Process _older
    cdef Process _younger
    cdef readonly double _born, _nap
    cdef long long _number

    @cython.locals(older=Process)
    cpdef void _prepare(self, Scheduler scheduler, body, Particulars about, long long number) noexcept

    @cython.locals(request=Request, steps=int)
    cpdef void _occur(self) except *
    cdef void _prefetch(self) noexcept
    cpdef Particulars _own(self)
    cdef dict _audience(self)
    cdef Request _its_request(self)
    cdef _submit(self, Request request)
    cdef int _wait_on(self, Request request) except -1
    cdef _refuse(self, error)
    cdef int _count(self, int steps) except -1
    cdef bint _may_proceed(self) except -1
    cdef _take_error(self)
    cdef int _wake(self, value) except -1
    cpdef _fail(self, error)
    cdef _disturb(self, error, bint at_once)

    @cython.locals(holding=Holding)
    cdef _deliver(self, error, Request request)

    @cython.locals(other=Holding)
    cdef bint _has(self, Holding holding) noexcept

    @cython.locals(later=Holding)
    cdef int _forget(self, Holding holding) except -1
    cpdef _stall(self, int change, bint restart)
    cdef _end_in(self, error)

    @cython.locals(holding=Holding, source=Source)
    cdef void _end(self, result) except *


cdef bint _was_to_be_yielded(result) except -1
