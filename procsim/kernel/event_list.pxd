cimport cython
from procsim.kernel.heap cimport Entry, Heap

cdef double _FOREVER
cdef int _LONGEST_CHAIN


cdef class Notice(Entry):
    cdef Notice _next

    cpdef _occur(self)
    cpdef _describe(self)
    cdef bint _can_relay(self, hub, bint has_worker) except -1


@cython.final
cdef class EventList:
    cdef readonly Py_ssize_t size, backgrounds
    cdef object _snap
    cdef Notice _chain
    cdef Heap _heap
    cdef long long _ever_scheduled

    cpdef Notice first(self)
    cpdef int schedule(self, Notice notice, double time) except -1

    @cython.locals(ahead=Notice)
    cdef inline int _add_to_chain(self, Notice notice) except -1
    cdef int _shorten_chain(self, Notice last) except -1
    cpdef int remove(self, Notice notice) except -1
    cdef int replace(self, Notice notice, Notice heir) except -1

    @cython.locals(ahead=Notice)
    cdef inline void _bypass(self, Notice notice, Notice behind) noexcept


cdef bint _follows(Notice notice, Entry other) noexcept
