cimport cython
from procsim.kernel cimport native
from procsim.kernel.conditions cimport Predicate
from procsim.kernel.place cimport Place
from procsim.kernel.process cimport Process

cdef long _NO_PREDICATE
cdef dict _SUSPECTS
cdef object FunctionType


@cython.locals(predicate=Predicate)
cdef _predicate(test, list on, timeout)
cpdef as_predicate(test, verb)
cdef list _as_places(on)
