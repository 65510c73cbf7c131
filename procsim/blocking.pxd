cimport cython
from procsim.kernel.plain cimport PlainProcess
from procsim.kernel.request cimport Request
from procsim.kernel.scheduler cimport Scheduler
from procsim.resources cimport capture as claims
from procsim.resources cimport put_get

cdef object RUNNING, getcurrent, _ZERO, _wait_for


@cython.locals(scheduler=Scheduler, process=PlainProcess)
cdef _perform(Request request)
