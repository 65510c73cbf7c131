cimport cython
from procsim.kernel.process cimport Process
from procsim.resources cimport preemption
from procsim.resources.grant cimport Grant
from procsim.resources.resource cimport Resource
from procsim.resources.pools.vacancies cimport Vacancies


cdef class Claim(Grant):
    cdef readonly Resource _pool
    cdef Resource _lost
    cdef public list _chosen, _able
    cdef public dict _ranks
    cdef public set _refusers
    cdef public bint _failed, _is_extra

    cpdef bint can_go(self) except -1
    cdef bint _must_balk(self) except -1
    cdef int abandon(self) except -1

    @cython.locals(member=Resource)
    cpdef double _room(self) except? -1

    @cython.locals(member=Resource, vacancies=Vacancies, members=list, units=list)
    cpdef list _options(self, Py_ssize_t most)
    cpdef list _victims(self)
    cdef bint _may_evict(self, Grant holder) except -1
    cdef list _choose(self, list victims)
    cdef _announce_members(self, list members)
    cdef _go_in_place_of(self, list victims)

    @cython.locals(members=list)
    cpdef take(self)

    @cython.locals(part=Claim)
    cdef Claim _part_for(self, Resource member)
    cdef _queue_again(self, Process by)
    cdef _count_preempted(self, int change)
    cpdef _regain(self, list victims)
    cpdef Resource _source(self)


@cython.locals(claim=Claim)
cpdef Claim new_claim(Resource place)


cdef class JointGrant(Grant):
    cdef list _grants
    cdef Grant _whole

    @cython.locals(grant=Grant)
    cpdef list _all_parts(self)
    cpdef Resource _source(self)
