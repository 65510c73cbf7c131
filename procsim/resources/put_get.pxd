cimport cython
from procsim.kernel cimport native
from procsim.kernel.epoch cimport Epoch
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.resources.buffer cimport Buffer, Transfer
from procsim.resources.store cimport Store

cdef Epoch EPOCH
cdef object NOTHING, WAITING, _ZERO


@cython.locals(request=Transfer, store=Store, usual=bint)
cdef Request putting(target, item, amount, timeout, priority)


@cython.locals(request=Transfer, store=Store, usual=bint)
cdef Request getting(source, count, amount, match, timeout, priority)


@cython.locals(request=Transfer)
cdef Request _transfer(buffer, bint putting, load, amount, match, timeout, priority)


cdef class PutOne(Transfer):
    @cython.locals(store=Store, getter=Transfer)
    cdef submit(self, Process process)


cdef class GetOne(Transfer):
    @cython.locals(store=Store)
    cdef submit(self, Process process)
