cimport cython
from procsim.kernel cimport native, waitqueue
from procsim.kernel.epoch cimport Epoch
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request

cdef Epoch EPOCH
cdef object WAITING, _ZERO
cdef _Spare _SPARE


@cython.locals(request=Activity)
cdef Request _on_terms(duration, priority)


@cython.locals(request=Activity)
cpdef activity_of(Process process)


cdef class Activity(Request):
    cdef readonly object duration
    cdef double left
    cdef bint _exact

    cpdef attempt(self)
    cpdef void enlist(self) except *
    cpdef void delist(self) except *
    cpdef void _occur(self) except *

    @cython.locals(end=double)
    cpdef adjust(self, bint restart)
    cpdef remaining(self)


cdef class Nap(Activity):
    @cython.locals(nap=double)
    cdef submit(self, Process process)


cdef class Appointment(Request):
    cdef object time

    cpdef void enlist(self) except *
    cpdef void delist(self) except *
    cpdef void _occur(self) except *


cdef class Join(Request):
    cdef readonly Process other

    cpdef attempt(self)
    cpdef void enlist(self) except *
    cpdef void delist(self) except *


@cython.final
cdef class _Spare:
    cdef Nap nap
