from procsim.kernel.guard cimport Guard


cdef class Gauge(Guard):
    cdef readonly object _thresholds
