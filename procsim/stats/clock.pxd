cdef class Clock:
    cdef public double now, warmup
    cdef public bint counting
    cdef readonly list running
