cimport cython
from procsim.kernel cimport native
from procsim.kernel.request cimport Request
from procsim.kernel.scheduler cimport Notice, Runnable, Scheduler

cdef object WAITING


cdef class Source(Notice):
    cpdef depart(self, Process process)


cdef class Process(Runnable):
    cdef object __weakref__
    cdef readonly bint alive
    cdef readonly Scheduler _scheduler
    cdef public Request _request
    cdef public object _body, _worker
    cdef Source _source
    cdef object _args, _label, _value, _error
    cdef readonly list _held, _pending
    cdef public dict _joiners
    cdef public double _born, _since
    cdef readonly long long _serial
    cdef long long _number
    cdef Py_ssize_t _slot
    cdef readonly int _stalls, _cancelling
    cdef readonly bint _waiting, _suspended
    cdef bint _running, _parked
    cdef public bint _background

    cpdef _prepare(self, Scheduler scheduler, body, args, label, long long number)
    cpdef _proceed(self)
    cdef _take_error(self)
    cdef _drive_greenlet(self)
    cdef _block(self, request)

    @cython.locals(request=Request)
    cdef _submit(self, yielded)
    cdef _submit_disturbed(self, Request request)
    cpdef _wake(self, value, error)

    @cython.locals(last=Process)
    cdef _end(self, result)
