from procsim.kernel.process cimport Process
from procsim.kernel.scheduler cimport Scheduler, Settler


cdef class Guard(Settler):
    cdef object __weakref__
    cdef readonly object name
    cdef readonly Scheduler _scheduler
    cdef readonly double _born
    cdef readonly dict _watchers

    cpdef void _unsettle(self) except *
    cpdef _changed(self)
    cpdef _admit(self, Process process)
    cpdef _vouch(self)
    cpdef _watchers_changed(self)
