from procsim.kernel.place cimport Place


cdef class Gauge(Place):
    cdef readonly object _thresholds

    cpdef _measure(self)
    cpdef double _trend(self) except? -1
