cimport cython
from procsim.kernel.process cimport Process
from procsim.resources.grant cimport Grant
from procsim.resources.resource cimport Resource


@cython.locals(resource=Resource, first=Grant, holder=Grant, shortfall=double)
cpdef list victims(Grant grant)
cdef bint yields_to(Grant holder, Grant grant) noexcept


@cython.locals(grant=Grant)
cpdef evict(list grants, Process by, reason)


@cython.locals(grant=Grant)
cpdef tell(list grants)
cdef _evict(Grant grant, Process by, reason)
cdef _tell_of_loss(Grant grant)
cdef bint _is_work_done(Grant grant) except -1
