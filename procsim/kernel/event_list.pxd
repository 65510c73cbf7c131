cimport cython
from procsim.kernel.heap cimport Entry, Heap
from procsim.stats.clock cimport Clock

cdef double _FOREVER
cdef int _MOST_NEAR, _NEAR


cdef class Notice(Entry):
    cdef public bint background

    cpdef bint outranks(self, Notice other) noexcept
    cpdef occur(self)


cdef class EventList(Clock):
    cdef readonly object timebase
    cdef readonly list near
    cdef readonly Heap far
    cdef public long long serial
    cdef Py_ssize_t backgrounds
    cdef double alert
    cdef bint _gridded
    cdef Py_ssize_t _room

    @cython.locals(place=Py_ssize_t, other=Notice)
    cpdef schedule(self, Notice notice, double time)

    @cython.locals(rival=Notice, full=bint)
    cdef bint _place_elsewhere(self, Notice notice) except -1
    cpdef cancel(self, Notice notice)

    @cython.locals(notice=Notice)
    cdef refill(self)
    cpdef Py_ssize_t pending(self)
