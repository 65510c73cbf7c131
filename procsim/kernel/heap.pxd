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

    @cython.locals(key=double, hole=Py_ssize_t, above=Py_ssize_t, parent=Entry)
    cpdef push(self, Entry entry)

    @cython.locals(
        key=double, least=double, other=double, hole=Py_ssize_t, size=Py_ssize_t, below=Py_ssize_t,
        first=Entry, last=Entry, child=Entry, sibling=Entry,
    )
    cpdef pop(self)

    @cython.locals(hole=Py_ssize_t, above=Py_ssize_t, parent=Entry)
    cpdef remove(self, Entry entry)
