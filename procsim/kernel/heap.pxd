cimport cython


cdef class Entry:
    cdef public double key, priority
    cdef public long long order
    cdef public int slot, rank

    cpdef bint precedes(self, Entry other) noexcept


@cython.final
cdef class Heap:
    cdef readonly list entries

    cpdef push(self, Entry entry)

    @cython.locals(hole=int, size=int, below=int, last=Entry, child=Entry, sibling=Entry)
    cpdef remove(self, Entry entry)

    @cython.locals(parent=Entry)
    cdef _rise(self, Entry entry, int hole)
