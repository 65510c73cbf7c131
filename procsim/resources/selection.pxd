cimport cython
from procsim.kernel.cohorts cimport Walk
from procsim.resources.grant cimport Grant
from procsim.resources.resource cimport Resource

cdef double _NEVER, _ANY


@cython.locals(resource=Resource, other=Grant, spare=double, passes_equals=bint, walk=Walk)
cpdef blocker(Grant grant)


@cython.locals(grant=Grant, spare=double, weakest=double, is_open=bint, speaks_for_cohort=bint, walk=Walk)
cpdef Grant first_eligible(Resource resource)
cdef bint _has_room_for_all(Resource resource, Py_ssize_t units) noexcept
