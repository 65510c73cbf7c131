cimport cython
from procsim.stats.slicing cimport Slicing


@cython.final
cdef class Span:
    cdef readonly double time, area, low, high
    cdef readonly dict time_at

    cdef int add(self, double time, double first, double last, label) except -1

    @cython.locals(span=Span)
    cpdef Span copy(self)


@cython.final
cdef class Spans:
    cdef Slicing _slicing
    cdef Span _whole, _latest
    cdef Py_ssize_t _period
    cdef dict _by_period

    @cython.locals(period=Py_ssize_t, final=Py_ssize_t, cycles=Py_ssize_t)
    @cython.locals(slope=double, edge=double, value=double, crossed=bint)
    cpdef add(self, double begin, double end, double first, double last, label)
    cdef Span _span(self, Py_ssize_t period)

    @cython.locals(spans=Spans)
    cpdef followed_by(self, list stretches)
