cimport cython
from procsim.kernel.event_list cimport Notice
from procsim.kernel.guard cimport Guard
from procsim.kernel.heap cimport Entry
from procsim.kernel.request cimport Request, Waiter
from procsim.kernel.scheduler cimport Scheduler

cdef object WAITING
cdef set _PLAIN_ANSWERS


cdef class Line(Entry):
    cdef Waiter first, _last
    cdef bint enabled

    @cython.locals(ahead=Waiter, behind=Waiter)
    cdef void add(self, Condition waiter) noexcept
    cdef void remove(self, Condition waiter) noexcept
    cdef void _link(self, Waiter ahead, Waiter behind) noexcept
    cdef bint holds(self) except -1
    cdef rearm(self)
    cdef dissolve(self)


cdef class Condition(Waiter):
    cdef Line line

    cdef Line find_line(self)
    cpdef void enlist(self) except *
    cdef Line _join(self)

    @cython.locals(line=Line)
    cpdef void delist(self) except *

    @cython.locals(line=Line)
    cpdef adjust(self, bint restart)


cdef class Predicate(Condition):
    cdef object test
    cdef readonly list on

    @cython.locals(guard=Guard)
    cpdef attempt(self)
    cpdef bint evaluate(self) except -1
    cdef Line find_line(self)


cdef class PredicateLine(Line):
    cdef readonly Predicate request

    cdef bint holds(self) except -1
    cpdef candidates(self)

    @cython.locals(conditions=Conditions)
    cdef dissolve(self)


@cython.final
cdef class Conditions:
    cdef Scheduler scheduler
    cdef readonly dict predicates, unguarded, touched
    cdef set _held_over
    cdef bint _looking

    @cython.locals(watchers=dict, guard=Guard, lines=list)
    cpdef review(self)
    cdef enable(self, list lines)


cpdef Conditions conditions_of(Scheduler scheduler)


cdef class _Round(Notice):
    cdef Scheduler _scheduler
    cdef list _turns

    @cython.locals(request=Waiter)
    cdef _queue(self, Line line)

    @cython.locals(line=Line)
    cpdef void _occur(self) except *
    cdef _release(self, Condition request, Line line)
