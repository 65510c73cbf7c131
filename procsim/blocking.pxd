cimport cython
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.kernel.scheduler cimport Scheduler


@cython.locals(scheduler=Scheduler, process=Process)
cdef _perform(Request request)
