cimport cython
from procsim.kernel.heap cimport Entry, Heap
from procsim.stats.clock cimport Clock

cdef double _FOREVER
cdef int _MOST_NEAR, _NEAR


cdef class Notice(Entry):
    cdef Notice _next

    cdef bint _outranks(self, Notice other) noexcept
    cpdef void _occur(self) except *
    cdef bint _can_relay(self, hub, bint has_worker) except -1
    cdef _relayed(self)
    cpdef _describe(self)


cdef class EventList(Clock):
    cdef readonly object timebase
    cdef Notice near
    cdef Heap far
    cdef public long long serial
    cdef Py_ssize_t backgrounds, _room
    cdef double alert, _fence
    cdef bint _gridded, _wary

    @cython.locals(ahead=Notice, behind=Notice, key=double)
    cpdef void schedule(self, Notice notice, double time) except *

    @cython.locals(last=Notice)
    cdef bint _place_elsewhere(self, Notice notice) except -1
    cdef int _put_far(self, Notice notice, int side) except -1

    cdef void _move_fence(self) noexcept
    cpdef void cancel(self, Notice notice) except *
    cdef replace(self, Notice notice, Notice heir)

    @cython.locals(ahead=Notice)
    cdef void _relink(self, Notice notice, Notice heir) except *

    @cython.locals(notice=Notice)
    cpdef Notice first(self)
    cpdef Py_ssize_t pending(self)


cdef bint _follows(Notice notice, Notice other) noexcept
