cimport cython
from procsim.kernel.process cimport Process
from procsim.kernel.waits cimport Activity
from procsim.resources.follower cimport Follower
from procsim.resources.grant cimport Grant
from procsim.resources.resource cimport Resource
from procsim.stats.level cimport Level


cpdef Activity activity_of(Process process)


@cython.final
cdef class Modes:
    cdef Resource _owner
    cdef dict _levels

    @cython.locals(level=Level)
    cdef add(self, mode, double units)


cdef class _Census(Follower):
    cdef Modes _modes
    cdef Resource _resource
    cdef dict _counted

    @cython.locals(empty=double, down=double)
    cpdef follow(self, Grant grant)
    cpdef holder_changed(self, Grant grant)

    @cython.locals(before=tuple)
    cdef _count(self, cause, mode, double units)
