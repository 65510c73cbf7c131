cimport cython
from procsim.kernel.epoch cimport Epoch
from procsim.kernel.plain cimport PlainProcess
from procsim.kernel.request cimport Request
from procsim.kernel.scheduler cimport Scheduler
from procsim.resources cimport capture as claims
from procsim.resources cimport put_get

cdef Epoch EPOCH
cdef object RUNNING, getcurrent, _ZERO, _wait_for


@cython.locals(scheduler=Scheduler, process=PlainProcess)
cdef _perform(Request request)


@cython.locals(process=PlainProcess)
cdef PlainProcess _on_this_greenlet(Scheduler scheduler)
