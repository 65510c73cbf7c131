cimport cython
from procsim.kernel.conditions cimport Condition, Line
from procsim.kernel.guard cimport Guard
from procsim.kernel.heap cimport Heap
from procsim.kernel.waitqueue cimport is_plain

cdef object WAITING
cdef dict _TESTS, _DIRECTIONS


cdef class _Crossing(Condition):
    cdef object threshold
    cdef Thresholds _index

    cpdef attempt(self)
    cdef Line find_line(self)


cdef class _ThresholdLine(Line):
    cdef readonly object test, limit
    cdef Thresholds _index
    cdef Heap _heap

    cdef bint holds(self) except -1
    cdef rearm(self)
    cdef disarm(self)
    cdef dissolve(self)


@cython.final
cdef class Thresholds:
    cdef Guard _gauge
    cdef readonly dict heaps, passed
    cdef dict _lines
    cdef Py_ssize_t _count

    cpdef bint holds(self, test, limit) except -1

    @cython.locals(lines=dict, line=_ThresholdLine)
    cdef Line line_for(self, test, limit)
    cdef drop(self, _ThresholdLine line)

    @cython.locals(heap=Heap, line=_ThresholdLine, found=list, equals=dict)
    cpdef candidates(self)

    @cython.locals(line=Line)
    cpdef bint missed(self) except -1
