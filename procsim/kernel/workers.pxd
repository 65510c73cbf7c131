cpdef hire()
cpdef retire(worker)
