cimport cython
from procsim.kernel cimport native


@cython.final
cdef class Rarities:
    cdef object error
    cdef readonly list pending
    cdef readonly dict joiners
    cdef readonly double stalled_since
    cdef readonly int stalls, cancelling
    cdef readonly bint suspended, parked
