cimport cython
from procsim.kernel cimport waitqueue
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Holding, Request
from procsim.resources cimport preemption
from procsim.resources.resource cimport Resource

cdef object WAITING, _ONE
cdef dict _ON_PREEMPT


cdef class Grant(Holding):
    cdef public Resource resource
    cdef public Py_ssize_t units
    cdef public object _joint, _spared
    cdef readonly object _on_preempt
    cdef readonly Grant _older
    cdef Grant _newer
    cdef readonly bint _holds
    cdef tuple _dated
    cdef readonly double _waited
    cdef public bint _special, _preempts, _intricate, _displaced

    cpdef void _state_terms(self, units, priority, preempt, on_preempt, waited) except *
    cdef void _drop_terms(self) noexcept
    cdef submit(self, Process process)
    cpdef attempt(self)
    cpdef bint _fits(self) except -1
    cpdef void enlist(self) except *
    cpdef bint _is_refused(self) except -1
    cpdef void delist(self) except *
    cdef int _serve(self) except -1
    cpdef void _take(self) except *
    cpdef list _parts(self)
    cpdef void _release(self) except *
    cpdef void _shrink(self, Py_ssize_t units) except *
