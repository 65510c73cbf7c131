cimport cython
from procsim.kernel.guard cimport Guard, Holding
from procsim.kernel.process cimport Process
from procsim.kernel.waitqueue cimport WaitQueue
from procsim.resources.capture cimport Claim
from procsim.stats.level cimport Level
from procsim.stats.tally cimport Tally


cdef class Grant(Holding):
    cdef public Process process
    cdef public Resource resource
    cdef public Py_ssize_t units
    cdef readonly Claim _claim
    cdef readonly long long _granted
    cdef public bint _holds, _queued, _displaced

    cpdef list _parts(self)
    cpdef _release(self)

    @cython.locals(resource=Resource, process=Process)
    cpdef _shrink(self, Py_ssize_t units)


cdef class Resource(Guard):
    cdef readonly Tally wait
    cdef readonly Level _busy, _length
    cdef readonly WaitQueue _queue
    cdef readonly list _holders
    cdef long long _grants
    cdef readonly object _capacity
    cdef public double _usable, _limit, _idle_since
    cdef readonly Py_ssize_t _in_use, _intricate, _largest
    cdef public long long _delayed, _balked, _reneged, _preempted
    cdef public bint _lifo, _shuffled, _overtake, _overtime

    cpdef bint _fits(self, Py_ssize_t units, double priority) except -1
    cpdef _join(self, Grant grant)
    cpdef _leave(self, Grant grant)
    cpdef _hand(self, Grant grant, double waited)
    cpdef _occupy(self, Grant grant)

    @cython.locals(last=Grant)
    cpdef _take_back(self, Grant grant, Py_ssize_t units)
    cpdef _free_last(self, Grant grant)

    @cython.locals(spare=double, grant=Grant)
    cpdef _eligible(self)

    @cython.locals(grant=Grant)
    cpdef _serve(self, entry)
