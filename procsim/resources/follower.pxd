from procsim.resources.grant cimport Grant


cdef class Follower:
    cpdef follow(self, Grant grant)
    cpdef freed(self, Grant grant, Py_ssize_t units)
    cpdef holder_changed(self, Grant grant)
