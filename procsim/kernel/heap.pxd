cimport cython
from procsim.stats cimport native

cdef int _LARGE


cdef class Entry:
    cdef public double _key, _priority
    cdef public long long _order
    cdef readonly int _ticket
    cdef public signed char _rank
    cdef public signed char _scheduled, _background  # a notice's, which fit in the padding here

    cdef bint _precedes(self, Entry other) noexcept
    cdef void _prefetch(self) noexcept


@cython.final
cdef class Heap:
    cdef readonly Py_ssize_t size
    cdef readonly Entry top
    cdef list _entries, _arrays
    cdef double *_keys
    cdef int *_tickets
    cdef int *_places
    cdef Py_ssize_t _room

    @cython.locals(place=Py_ssize_t, ticket=int)
    cpdef int push(self, Entry entry) except -1
    cdef _grow(self)

    @cython.locals(hole=int, size=int, child=int, freed=int)
    cpdef int remove(self, Entry entry) except -1
    cdef replace(self, Entry entry, Entry heir)

    @cython.locals(leaf=int, eldest=Py_ssize_t, place=int, ticket=int, key=double)
    cdef int _sink(self, int hole) noexcept

    @cython.locals(best=int, place=int)
    cdef int _least(self, int start, int stop) noexcept

    @cython.locals(entry=Entry)
    cdef bint _wins_tie(self, int ticket, int place) noexcept

    @cython.locals(above=int)
    cdef int _rise(self, double key, int ticket, int hole) noexcept
