cimport cython
from procsim.kernel.place cimport Waiter


@cython.final
cdef class Node:
    cdef Waiter waiter
    cdef long long weight
    cdef double need, least_need
    cdef Node ahead, behind

    cdef Node join(self, Node ahead, Node behind)


@cython.final
cdef class Lineup:
    cdef Node _root
    cdef long long _weight

    @cython.locals(node=Node)
    cdef int add(self, Waiter waiter) except -1
    cdef int remove(self, Waiter waiter) except -1
    cdef Waiter first(self, Waiter behind, double room)


@cython.locals(child=Node)
cdef Node _with(Node tree, Node node)
cdef Node _without(Node tree, Waiter waiter)
cdef Node _merged(Node ahead, Node behind)
cdef Waiter _first(Node tree, Waiter behind, double room)
