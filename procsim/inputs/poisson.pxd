cimport cython
from procsim.inputs.streams cimport Stream

cdef double _NEVER


@cython.final
cdef class PoissonTimes:
    cdef Stream gaps
    cdef bint is_endless
    cdef object _changes
    cdef double _time, _rate, _change, _next_rate

    @cython.locals(area=double)
    cdef double next(self) except? -1
