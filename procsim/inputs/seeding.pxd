cimport cython

ctypedef unsigned long long bits

cdef bits _WORD, _KEPT, _ADDED


@cython.final
cdef class Scrambler:
    cdef bits _factor, _step

    cdef bits scramble(self, bits word) noexcept


@cython.locals(word=bits)
cdef bits _fold(bits number) noexcept
cdef bits _blend(bits into, bits word) noexcept


@cython.locals(inward=Scrambler, outward=Scrambler, source=int, place=int, word=bits, low=bits)
cdef list _state_from(tuple words)
