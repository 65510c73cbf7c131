cimport cython
from procsim.kernel.heap cimport Entry, Heap


cdef class Waiter(Entry):
    cdef Waiter _ahead, _behind


cdef class WaitQueue:
    cdef readonly Py_ssize_t size
    cdef Waiter _head, _tail
    cdef Heap _others

    @cython.locals(other=Waiter)
    cpdef first(self)
    cpdef add(self, Waiter waiter)

    @cython.locals(ahead=Waiter, behind=Waiter)
    cpdef remove(self, Waiter waiter)
