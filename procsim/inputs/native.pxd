cdef extern from *:
    """
    #define procsim_floats(view) ((double *)PyMemoryView_GET_BUFFER(view)->buf)
    """
    double *doubles "procsim_floats"(object array)
