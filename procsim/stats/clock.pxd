from procsim.stats.slicing cimport Slicing

cdef double _EXACT


cdef class Clock:
    cdef public double now, warmup
    cdef public bint counting
    cdef readonly list running, after_warmup
    cdef readonly Slicing slicing


cpdef bint is_plain(value) except -1
