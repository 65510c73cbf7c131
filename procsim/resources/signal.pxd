cimport cython
from procsim.kernel.place cimport Place, Waiter
from procsim.kernel.waitqueue cimport WaitQueue


cdef class Signal(Place):
    cdef WaitQueue _listeners

    @cython.locals(listener=Waiter)
    cdef _fire(self, value)

    @cython.locals(listener=Listener)
    cpdef _awaited(self, timeout)


cdef class Listener(Waiter):
    pass
