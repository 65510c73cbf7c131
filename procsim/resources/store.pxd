cimport cython
from procsim.kernel cimport native
from procsim.kernel.place cimport Waiter
from procsim.kernel.process cimport Process
from procsim.resources.buffer cimport Buffer, Transfer
from procsim.resources.items cimport Items
from procsim.stats.level cimport Level
from procsim.stats.tally cimport Tally

cdef object WAITING
cdef Py_ssize_t NEXT


cdef class Store(Buffer):
    cdef double _capacity
    cdef Level _level
    cdef Items _items
    cdef object _grouped
    cdef readonly Tally stay, get_wait, put_wait

    @cython.final
    cdef inline int _stock(self, item) except -1

    @cython.final
    cdef inline _take(self, Py_ssize_t place)

    @cython.final
    cdef inline int _count_stay(self, double entered) except -1
    cpdef _measure(self)
    cdef _vet(self, bint putting, load, amount, match)

    @cython.locals(count=double)
    cdef bint _possible(self, Transfer transfer) except -1

    @cython.locals(found=list, place=Py_ssize_t)
    cdef bint _search(self, Transfer transfer, double count) except -1
    cpdef Waiter _next_to_serve(self)
    cdef bint _is_nothing(self, Transfer transfer) except -1
    cdef _carry_out(self, Transfer transfer)
    cpdef list _take_several(self, Py_ssize_t count)

    @cython.locals(get=Transfer)
    cdef _submit_put(self, Transfer put, Process process)
    cdef _submit_get(self, Transfer get, Process process)
