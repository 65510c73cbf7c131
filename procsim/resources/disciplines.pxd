from procsim.kernel.place cimport Waiter
from procsim.kernel.waitqueue cimport WaitQueue


cdef class LastFirstQueue(WaitQueue):
    cdef int add(self, Waiter waiter) except -1


cdef class RandomQueue(WaitQueue):
    cdef object _uniform, _equals, _places

    cdef int add(self, Waiter waiter) except -1
    cdef int remove(self, Waiter waiter) except -1
