cdef class Clock:
    cdef public double now, warmup
    cdef public bint counting
    cdef object _stamp
    cdef double _stamped

    cdef stamp(self)
