cimport cython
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

    cdef Condition first(self)
    cdef remove(self, Condition waiter)
    cdef bint holds(self) except -1
    cdef disable(self)


cdef class Condition(Waiter):
    cdef readonly Audience audience

    cdef Audience join_audience(self)
    cpdef attempt(self)
    cpdef announce(self)
    cpdef enlist(self)
    cdef int abandon(self) except -1
    cdef int leave(self) except -1

    @cython.locals(audience=Audience)
    cdef _leave_audience(self)
    cpdef adjust(self, bint restart)


cdef class Predicate(Condition):
    cdef object test
    cdef readonly list on

    @cython.locals(place=Place, conditions=Conditions)
    cpdef attempt(self)

    @cython.locals(scheduler=Scheduler, outer=Process)
    cpdef bint can_go(self) except -1

    @cython.locals(place=Place, audience=AudienceOfOne)
    cdef Audience join_audience(self)


cdef class AudienceOfOne(Audience):
    cdef Predicate predicate

    cdef Condition first(self)

    @cython.locals(place=Place)
    cdef remove(self, Condition waiter)

    @cython.locals(predicate=Predicate)
    cdef bint holds(self) except -1
    cpdef come_true(self)


@cython.final
cdef class Conditions(Place):
    cdef readonly WaitQueue predicates
    cdef dict _touched, timed, _to_try
    cdef set _true_by_pause

    cpdef touch(self, Place place)
    cpdef review(self)

    @cython.locals(predicate=Predicate)
    cdef _look_ahead(self)

    @cython.locals(watchers=dict, place=Place, audiences=list)
    cpdef look(self)

    @cython.locals(turns=Round)
    cdef enable(self, list audiences)


cpdef Conditions conditions_of(Scheduler scheduler)


cdef class Round(Notice):
    cdef Scheduler _scheduler
    cdef list _turns

    cdef _prepare(self, Scheduler scheduler, list audiences)

    @cython.locals(waiter=Condition)
    cdef _line_up(self, Audience audience)

    @cython.locals(audience=Audience, waiter=Condition, turn=cython.longlong)
    cpdef _occur(self)
