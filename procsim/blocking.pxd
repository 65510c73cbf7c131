cimport cython
from procsim.kernel cimport waits
from procsim.kernel.plain cimport PlainProcess
from procsim.kernel.request cimport Request
from procsim.kernel.runs cimport Runs
from procsim.kernel.scheduler cimport Scheduler
from procsim.resources cimport buffer
from procsim.resources cimport capture as capturing

cdef Runs RUNS


@cython.locals(scheduler=Scheduler, process=PlainProcess)
cdef _perform(Request request)


@cython.locals(process=PlainProcess)
cdef PlainProcess _caller_in(Scheduler scheduler)
