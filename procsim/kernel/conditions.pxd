cimport cython
from procsim.kernel cimport native
from procsim.kernel.event_list cimport Notice
from procsim.kernel.heap cimport Entry
from procsim.kernel.place cimport Place, Waiter
from procsim.kernel.process cimport Process
from procsim.kernel.request cimport Request
from procsim.kernel.scheduler cimport Scheduler
from procsim.kernel.waitqueue cimport WaitQueue

cdef object WAITING
cdef set _USUAL_ANSWERS
cdef object heappop, heappush


cdef class Audience(Entry):
    cdef bint enabled
    cdef long long turn

    cdef Condition first(self)
    cdef remove(self, Condition waiter)
    cdef bint holds(self) except -1
    cdef disable(self)


cdef class Condition(Waiter):
    cdef readonly Audience audience

    cdef Audience join_audience(self)
    cpdef attempt(self)
    cpdef announce(self)

    @cython.locals(conditions=Conditions)
    cpdef enlist(self)
    cpdef go(self)
    cdef int abandon(self) except -1
    cdef int leave(self) except -1

    @cython.locals(audience=Audience)
    cdef _leave_audience(self)

    @cython.locals(conditions=Conditions)
    cpdef adjust(self, bint restart)


cdef class Predicate(Condition):
    cdef object test
    cdef readonly list on

    @cython.locals(place=Place, conditions=Conditions)
    cpdef attempt(self)

    @cython.locals(scheduler=Scheduler, outer=Process, is_usual=bint)
    cpdef bint can_go(self) except -1

    @cython.locals(place=Place, audience=AudienceOfOne)
    cdef Audience join_audience(self)


cdef class AudienceOfOne(Audience):
    cdef Predicate predicate
    cdef list places

    cdef Condition first(self)

    @cython.locals(place=Place)
    cdef remove(self, Condition waiter)

    @cython.locals(predicate=Predicate)
    cdef bint holds(self) except -1
    cpdef bint has_come_true(self) except -1
    cpdef look(self, Conditions conditions)


@cython.final
cdef class Conditions(Place):
    cdef readonly WaitQueue predicates
    cdef dict timed, _to_try
    cdef list _to_look, spare_rounds, everything
    cdef Round _round
    cdef Audience just_tested
    cdef set _true_by_pause

    @cython.locals(turns=Round, is_last=bint)
    cpdef review(self)

    @cython.locals(predicate=Predicate)
    cdef _look_ahead(self)

    @cython.locals(watchers=list, touched=list, place=Place, audience=AudienceOfOne)
    cpdef look(self)
    cdef enable(self, Audience audience)
    cdef start_round(self)


cdef _empty(list items)


@cython.locals(conditions=Conditions)
cpdef Conditions conditions_of(Scheduler scheduler)


cdef class Round(Notice):
    cdef Conditions _conditions
    cdef Audience _next_up
    cdef list _others

    @cython.locals(waiter=Condition)
    cdef line_up(self, Audience audience)

    @cython.locals(audience=Audience, waiter=Condition, scheduler=Scheduler, process=Process)
    @cython.locals(just_tested=Audience)
    cpdef _occur(self)
