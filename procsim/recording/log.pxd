cimport cython
from procsim.stats cimport native
from procsim.stats.ledger cimport Ledger

cdef int _FLOAT, _UNIT, _NOTHING, _OBJECT, _KINDS
cdef unsigned int _SLOTS
cdef object _ONE


@cython.final
cdef class Log:
    cdef Ledger _records, _enrolled
    cdef readonly dict priorities
    cdef dict _codes
    cdef list _phrases, _recent, _objects, _rows, _who

    @cython.locals(recent=tuple, slot=Py_ssize_t)
    cdef Py_ssize_t _code(self, words, subject) except -1
    cdef Py_ssize_t enrol(self, label, long long number) except -1

    @cython.locals(number=double, kind=int)
    cdef int add(self, double time, Py_ssize_t who, action, subject, value) except -1
    cdef mark_priority(self, priority)
    cdef Py_ssize_t size(self) noexcept

    @cython.locals(kind=int)
    cdef tuple _row(self, time, Py_ssize_t who, number, Py_ssize_t code)
