cimport cython
from procsim.resources.grant cimport Grant
from procsim.resources.resource cimport Resource

cdef double _NEVER


@cython.locals(resource=Resource, other=Grant, spare=double, passes_equals=bint)
cpdef blocker(Grant grant)


@cython.locals(grant=Grant, spare=double, weakest=double, is_open=bint)
cpdef Grant first_eligible(Resource resource)
