from procsim.kernel.place cimport Place
from procsim.resources cimport thresholds
from procsim.resources.thresholds cimport Thresholds


cdef class Gauge(Place):
    cdef readonly Thresholds _thresholds

    cpdef _measure(self)
    cpdef bint _is_numeric(self) except -1
    cpdef double _trend(self) except? -1
