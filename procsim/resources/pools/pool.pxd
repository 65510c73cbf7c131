cimport cython
from procsim.resources cimport selection
from procsim.resources.follower cimport Follower
from procsim.resources.grant cimport Grant
from procsim.resources.resource cimport Resource
from procsim.resources.pools.vacancies cimport Vacancies
from procsim.stats.level cimport Level


cdef class Pool(Resource):
    cdef object _free, _weakest
    cdef dict _held, _overlapping, _seats
    cdef Level _busy_units

    cpdef list _members(self)

    @cython.locals(vacancies=Vacancies)
    cpdef list _vacant(self)
    cpdef list _holdings(self)
    cdef double _weakest_priority(self) except? -1
    cpdef _by_weakness(self)
    cdef tuple _weakness(self, Grant grant)

    @cython.locals(units=Py_ssize_t, change=Py_ssize_t)
    cdef _count_holding(self, Grant grant)
    cdef _count_free(self, change, Grant holding)
    cpdef double _busy_time(self) except? -1


cdef class _Seat(Follower):
    cdef Pool _pool
    cdef Resource _member
    cdef object _free, _counts
    cdef bint _overtime

    @cython.locals(pool=Pool, member=Resource, vacancies=Vacancies)
    cpdef follow(self, Grant grant)
    cdef _count_capacity(self)
    cpdef freed(self, Grant grant, Py_ssize_t units)


cdef _finite(double units)
cpdef _endless(total)
