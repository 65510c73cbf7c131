cdef dict _CLEAN
cdef object _GENERATOR, _ASYNCHRONOUS

cpdef bint is_generator_function(function, tuple args=*) except -1
cpdef str label_of(function)
