from procsim.kernel.place cimport Place
from procsim.kernel.waitqueue cimport WaitQueue
from procsim.stats.tally cimport Tally


cdef class Facility(Place):
    cdef readonly Tally wait
    cdef readonly WaitQueue _queue

    cpdef _open_queue(self, WaitQueue queue)
