cimport cython
from procsim.simulation.arrivals cimport Arrivals
from procsim.kernel.event_list cimport Notice
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.kernel.scheduler cimport Scheduler
from procsim.resources.resource cimport Resource


@cython.final
cdef class Camera:
    cdef Scheduler _scheduler
    cdef dict _kinds, _parts
    cdef list _frames, _developed

    @cython.locals(waiter=Request)
    cdef _note_resource(self, Resource resource, list figures)
    cdef _note_arrivals(self, Arrivals arrivals, list figures)

    @cython.locals(notice=Notice, process=Process)
    cdef list _future(self)
