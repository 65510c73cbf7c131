cimport cython
from procsim.kernel.conditions cimport Audience, Condition, Conditions
from procsim.kernel.heap cimport Heap
from procsim.stats.clock cimport is_plain
from procsim.kernel.waitqueue cimport WaitQueue
from procsim.resources.gauge cimport Gauge

cdef dict _TESTS


cdef class Threshold:
    cdef object __weakref__
    cdef readonly Gauge gauge
    cdef readonly object test, limit
    cdef int _direction
    cdef bint _is_strict

    cdef _prepare(self, Gauge gauge, test, limit)
    cpdef bint holds(self) except -1

    @cython.locals(request=ThresholdWait)
    cpdef _awaited(self, timeout)


@cython.locals(threshold=Threshold)
cpdef Threshold new_threshold(Gauge gauge, test, limit)


cdef class ThresholdWait(Condition):
    cdef Threshold threshold
    cdef ThresholdWait _previous, _following

    cpdef bint can_go(self) except -1

    @cython.locals(audience=ThresholdAudience)
    cdef Audience join_audience(self)


cdef class ThresholdAudience(Audience):
    cdef readonly Threshold threshold
    cdef Thresholds _thresholds
    cdef Heap _heap
    cdef ThresholdWait _first, _last

    @cython.locals(thresholds=Thresholds)
    cdef _prepare(self, Threshold threshold)

    @cython.locals(previous=ThresholdWait, following=ThresholdWait)
    cdef add(self, ThresholdWait waiter)
    cdef _link(self, ThresholdWait previous, ThresholdWait following)
    cdef Condition first(self)

    @cython.locals(leaver=ThresholdWait)
    cdef remove(self, Condition waiter)
    cdef bint holds(self) except -1
    cdef disable(self)
    cdef disarm(self)


@cython.final
cdef class Thresholds:
    cdef Gauge gauge
    cdef WaitQueue queue
    cdef dict passed, _audiences
    cdef Heap _rising, _falling
    cdef Py_ssize_t _count

    @cython.locals(audiences=dict, audience=ThresholdAudience)
    cdef ThresholdAudience audience_of(self, Threshold threshold)

    @cython.locals(audiences=dict, threshold=Threshold)
    cdef drop(self, ThresholdAudience audience)

    @cython.locals(audience=ThresholdAudience, found=bint, equals=dict)
    cpdef look(self, Conditions conditions)

    @cython.locals(audience=ThresholdAudience)
    cdef bint _take_from(self, Heap heap, Conditions conditions) except -1
    cdef Heap heap_for(self, int direction)

    @cython.locals(audience=Audience)
    cpdef bint missed(self) except -1
