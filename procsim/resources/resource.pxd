cimport cython
from procsim.kernel.guard cimport Guard
from procsim.kernel.waitqueue cimport WaitQueue
from procsim.resources cimport selection
from procsim.resources.grant cimport Grant
from procsim.stats.series cimport Series
from procsim.stats.tally cimport Tally

cdef Py_ssize_t _MOST_SPARE


cdef class Resource(Guard):
    cdef readonly Tally wait
    cdef readonly WaitQueue _queue
    cdef Grant _newest
    cdef list _spare
    cdef object _spare_free
    cdef readonly Series _series
    cdef readonly dict _priorities
    cdef readonly object _capacity
    cdef public double _usable, _limit, _idle_since, _busy
    cdef public Py_ssize_t _in_use, _intricate, _largest
    cdef public long long _delayed, _balked, _reneged, _preempted
    cdef public bint _lifo, _shuffled, _overtake, _overtime, _attentive

    cdef bint _has_room_for(self, Grant grant) except -1
    cpdef void _join(self, Grant grant) except *
    cpdef void _leave(self, Grant grant) except *
    cpdef _abandon(self, Grant grant, bint reneging)

    @cython.locals(older=Grant)
    cpdef int _hand(self, Grant grant, double waited) except -1
    cdef int _take_back(self, Grant grant, Py_ssize_t units, bint wholly) except -1
    cdef void _unlink(self, Grant grant) noexcept

    @cython.locals(heir=Grant, now=double)
    cdef void _free_latest(self, Grant grant) except *
    cdef int _attend(self) except -1
    cpdef _watchers_changed(self)

    @cython.locals(spare=double, grant=Grant)
    cpdef _eligible(self)

    @cython.locals(grant=Grant)
    cpdef void _serve(self, entry) except *

    @cython.locals(total=double, grant=Grant)
    cdef double _holding(self, double until) noexcept
