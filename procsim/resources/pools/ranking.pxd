cimport cython
from procsim.resources.pools.claim cimport Claim
from procsim.resources.follower cimport Follower
from procsim.resources.grant cimport Grant
from procsim.resources.resource cimport Resource


cdef class Ranking(Follower):
    cdef Resource _place
    cdef object _rank
    cdef set _led

    cpdef follow(self, Grant grant)

    @cython.locals(claim=Claim)
    cpdef Claim first(self)

    @cython.locals(other=Claim)
    cpdef bint allows(self, Claim claim) except -1
    cdef _line(self, Claim newcomer)

    @cython.locals(claim=Claim, ranked=list, others=list)
    cdef list _by_rank(self, list equals, list free)

    @cython.locals(outer=bint)
    cdef _read(self, Claim claim, list members)


cpdef tuple _standing(Claim claim)
cpdef bint _is_ordered(rank) except -1
cdef bint _can_compare(rank, other) except -1
