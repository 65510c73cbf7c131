cimport cython

cdef double _EXACT, _FOREVER
cdef object timedelta


@cython.final
cdef class TimeBase:
    cdef readonly object unit, start, resolution
    cdef object _length, _microseconds, _numerator, _denominator

    cpdef snap(self, double when)

    @cython.locals(whole=double, is_close=bint)
    cpdef double mend(self, double when, double now) except? -1
    cpdef duration(self, value, what)
    cpdef number(self, value, what)
    cdef _count(self, span, what)
