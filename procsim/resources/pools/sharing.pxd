cimport cython
from procsim.resources.grant cimport Grant


@cython.locals(grant=Grant, other=Grant)
cpdef bint share_out(list grants) except -1
