from procsim.kernel.place cimport Place
from procsim.kernel.process cimport Process

cdef long _NO_PREDICATE
cdef dict _SUSPECTS


cpdef as_predicate(test, verb)
