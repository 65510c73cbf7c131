cimport cython
from procsim.kernel cimport native
from procsim.kernel.process cimport Process
from procsim.resources.buffer cimport Buffer, Transfer
from procsim.stats.level cimport Level

cdef object WAITING


cdef class Store(Buffer):
    cdef double _capacity
    cdef Level _level
    cdef object _items, _append, _pop
    cdef Py_ssize_t _size

    @cython.final
    cdef int _recount(self) except -1

    @cython.final
    cdef inline int _count(self, Py_ssize_t size) except -1
    cpdef _measure(self)
    cdef _vet(self, bint putting, load, amount, match)

    @cython.locals(count=double)
    cdef bint _possible(self, Transfer transfer) except -1
    cdef _carry_out(self, Transfer transfer)

    @cython.locals(get=Transfer)
    cdef _submit_put(self, Transfer put, Process process)
    cdef _submit_get(self, Transfer get, Process process)
