cimport cython


cdef class Entry:
    cdef public double key, priority
    cdef public long long order
    cdef public Py_ssize_t index
    cdef public int rank

    cpdef bint precedes(self, Entry other) except -1


@cython.final
cdef class Heap:
    cdef readonly list entries

    cpdef push(self, Entry entry)

    @cython.locals(hole=Py_ssize_t, size=Py_ssize_t, below=Py_ssize_t, last=Entry, child=Entry, sibling=Entry)
    cpdef remove(self, Entry entry)

    @cython.locals(key=double, above=Py_ssize_t, parent=Entry)
    cdef _rise(self, Entry entry, Py_ssize_t hole)
