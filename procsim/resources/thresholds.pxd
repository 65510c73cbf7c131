cimport cython
from procsim.kernel.conditions cimport Audience, Condition
from procsim.kernel.heap cimport Heap
from procsim.stats.clock cimport is_plain
from procsim.kernel.waitqueue cimport WaitQueue
from procsim.resources.gauge cimport Gauge

cdef dict _TESTS, _DIRECTIONS


cdef class ThresholdWait(Condition):
    cdef object threshold, test, limit
    cdef Thresholds _thresholds

    cpdef bint can_go(self) except -1

    @cython.locals(audience=ThresholdAudience)
    cdef Audience join_audience(self)


cdef class ThresholdAudience(Audience):
    cdef readonly object test, limit
    cdef Thresholds _thresholds
    cdef Heap _heap
    cdef object _waiters

    cdef _prepare(self, Thresholds thresholds, test, limit)

    @cython.locals(last=Condition)
    cdef add(self, Condition waiter)
    cdef Condition first(self)
    cdef remove(self, Condition waiter)
    cdef bint holds(self) except -1
    cdef disable(self)
    cdef disarm(self)


@cython.final
cdef class Thresholds:
    cdef Gauge gauge
    cdef WaitQueue queue
    cdef dict heaps, _passed, _audiences
    cdef Py_ssize_t _count

    @cython.locals(request=ThresholdWait)
    cpdef wait(self, threshold, timeout)
    cpdef bint holds(self, test, limit) except -1

    @cython.locals(audiences=dict, audience=ThresholdAudience)
    cdef ThresholdAudience audience_of(self, test, limit)
    cdef drop(self, ThresholdAudience audience)

    @cython.locals(heap=Heap, audience=ThresholdAudience, found=list, equals=dict)
    cpdef come_true(self)

    @cython.locals(audience=Audience)
    cpdef bint missed(self) except -1
