cimport cython
from procsim.kernel cimport native
from procsim.kernel.epoch cimport Epoch
from procsim.kernel.process cimport Process
from procsim.resources.buffer cimport Buffer, Transfer
from procsim.resources.store cimport Store

cdef Epoch EPOCH
cdef object NOTHING, WAITING, _ZERO


@cython.locals(request=Transfer)
cdef _put_one(Store store, item)


@cython.locals(request=Transfer)
cdef _get_one(Store store)


@cython.locals(request=Transfer)
cdef _transfer(buffer, bint putting, load, amount, match, timeout, priority)


cdef class PutOne(Transfer):
    @cython.locals(store=Store, getter=Transfer)
    cpdef submit(self, Process process)


cdef class GetOne(Transfer):
    @cython.locals(store=Store)
    cpdef submit(self, Process process)
