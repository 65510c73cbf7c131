cimport cython
from procsim.kernel.process cimport Process
from procsim.resources.grant cimport Grant


@cython.locals(part=Grant, parts=list)
cpdef pass_to(Grant grant, heir)
cdef _change_hands(Grant grant, Process heir)
