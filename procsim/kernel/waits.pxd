cimport cython
from procsim.kernel cimport native
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.kernel.runs cimport Runs
from procsim.stats.clock cimport is_plain

cdef object WAITING, _ZERO
cdef Runs RUNS
cdef list _SPARE_ACTIVITIES


@cython.locals(activity=Activity)
cdef Request new_activity(duration, priority, mode)


@cython.locals(activity=Activity)
cpdef Request stand_in_for(Process process, double duration)


cdef class Activity(Request):
    cdef double duration, left
    cdef object _timedelta
    cdef readonly object mode

    cdef int set_duration(self, duration) except -1

    @cython.locals(has_terms=bint)
    cdef submit(self, Process process)
    cpdef attempt(self)
    cpdef enlist(self)
    cpdef delist(self)
    cpdef _occur(self)

    @cython.locals(end=double)
    cpdef adjust(self, bint restart)
    cpdef remaining(self)


cdef class Appointment(Request):
    cdef object time

    cpdef enlist(self)
    cpdef delist(self)
    cpdef _occur(self)


cdef class TimeOfDay(Appointment):
    cdef double _due

    cpdef enlist(self)
    cpdef _occur(self)


cdef class Join(Request):
    cdef readonly Process other

    cpdef attempt(self)
    cpdef enlist(self)
    cpdef delist(self)
