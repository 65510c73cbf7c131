cimport cython
from procsim.kernel.process cimport Process
from procsim.resources.grant cimport Grant
from procsim.resources.resource cimport Resource

cdef object WAITING
cdef double _FOREVER


@cython.locals(weakest=double, holder=Grant)
cpdef double weakest_priority(Resource resource) noexcept


@cython.locals(first=Grant, holder=Grant, shortfall=double)
cpdef list victims(Grant grant)
cdef bint _yields_to(Grant holder, Grant grant) noexcept


@cython.locals(grant=Grant)
cpdef evict(list grants, Process by, reason=*)


@cython.locals(grant=Grant)
cpdef tell(list grants)
cdef bint _finishing(Process process) except -1
