cimport cython
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.stats.clock cimport is_plain
from procsim.kernel.scheduler cimport HasWaiters, Scheduler
from procsim.kernel.waitqueue cimport WaitQueue

cdef object WAITING


cdef class Place(HasWaiters):
    cdef object __weakref__
    cdef readonly object name
    cdef readonly Scheduler _scheduler
    cdef readonly double _born
    cdef readonly list _queues
    cdef readonly dict _watchers
    cdef bint _unsettled, _touched

    @cython.locals(queue=WaitQueue)
    cpdef int _changed(self) except -1
    cpdef int _unsettle(self) except -1
    cdef Request _offer(self)

    @cython.locals(queue=WaitQueue)
    cpdef Waiter _next_to_serve(self)
    cpdef _queue_changed(self, Waiter waiter)
    cpdef _watch(self, watcher)
    cpdef _unwatch(self, watcher)
    cpdef _watchers_changed(self)
    cpdef int _tell_watchers(self) except -1
    cpdef int _admit(self, Process process) except -1
    cpdef int _vouch(self) except -1


cdef class Waiter(Request):
    cdef readonly Place place
    cdef readonly WaitQueue queue
    cdef readonly bint queued
    cdef public bint choosy
    cdef public double waited_before
    cdef readonly double _waited
    cdef readonly int _kind
    cdef Waiter _ahead, _behind

    cpdef void aim(self, Place place, WaitQueue queue) noexcept
    cpdef int set_priority(self, priority) except -1
    cpdef bint can_go(self) except -1
    cpdef likeness(self)
    cdef double need(self) noexcept
    cpdef take(self)
    cpdef announce(self)
    cpdef attempt(self)
    cpdef enlist(self)
    cpdef delist(self)
    cpdef serve(self)
    cpdef go(self)
    cdef int abandon(self) except -1
    cdef int leave(self) except -1
