cimport cython
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request, Spares
from procsim.stats.clock cimport is_plain

cdef object WAITING, _ZERO
cdef Spares _SPARE_ACTIVITIES


@cython.locals(activity=Activity, plain=bint)
cdef Request new_activity(duration, priority)


@cython.locals(activity=Activity)
cpdef Request stand_in_for(Process process, double duration)


cdef class Activity(Request):
    cdef object duration
    cdef double left
    cdef bint _given_as_timedelta

    cdef submit(self, Process process)
    cpdef attempt(self)
    cpdef void enlist(self) except *
    cpdef void delist(self) except *
    cpdef _occur(self)

    @cython.locals(end=double)
    cpdef adjust(self, bint restart)
    cpdef remaining(self)


cdef class Appointment(Request):
    cdef object time

    cpdef void enlist(self) except *
    cpdef void delist(self) except *
    cpdef _occur(self)


cdef class Join(Request):
    cdef readonly Process other

    cpdef attempt(self)
    cpdef void enlist(self) except *
    cpdef void delist(self) except *
