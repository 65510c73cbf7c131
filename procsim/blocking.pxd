cimport cython
from procsim.kernel.plain cimport PlainProcess
from procsim.kernel.request cimport Request
from procsim.kernel.scheduler cimport Scheduler


@cython.locals(scheduler=Scheduler, process=PlainProcess)
cdef _perform(Request request)
