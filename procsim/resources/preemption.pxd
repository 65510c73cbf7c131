cimport cython
from procsim.kernel.process cimport Process
from procsim.resources.grant cimport Grant
from procsim.resources.resource cimport Resource

cdef double _FOREVER


@cython.locals(weakest=double, holder=Grant)
cdef double weakest_priority(Resource resource) except? -1


@cython.locals(first=Grant, holder=Grant, shortfall=double)
cpdef list victims(Grant grant)
cdef bint _yields_to(Grant holder, Grant grant) noexcept


@cython.locals(grant=Grant)
cpdef evict(list grants, Process by, reason)


@cython.locals(grant=Grant)
cpdef tell(list grants)
