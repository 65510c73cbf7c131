cimport cython
from procsim.kernel cimport native


@cython.final
cdef class Particulars:
    cdef object label, source
    cdef readonly list pending
    cdef readonly dict joiners
    cdef readonly double stalled_since
    cdef public int id
    cdef readonly int stalls, cancelling
    cdef readonly bint suspended, parked, shared

    @cython.locals(copy=Particulars)
    cdef Particulars own(self)


@cython.locals(about=Particulars)
cpdef Particulars of_kind(label, source)
