cimport cython
from procsim.kernel.scheduler cimport Scheduler
from procsim.resources.gauge cimport Gauge
from procsim.stats.level cimport Level
from procsim.stats.shares cimport Shares


cdef class State(Gauge):
    cdef object _monitor, _value

    @cython.locals(scheduler=Scheduler, level=Level, shares=Shares)
    cdef _set(self, value)
    cdef double _as_number(self, value) except? -1
    cdef _as_label(self, value)
    cpdef _measure(self)
    cpdef bint _is_numeric(self) except -1
