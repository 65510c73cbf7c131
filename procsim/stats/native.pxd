cdef extern from *:
    """
    #ifdef __GNUC__
    /* Hot code seldom frees an object, so the compiler is to keep those branches out of its way. */
    void _Py_Dealloc(PyObject *) __attribute__((cold));
    #endif

    static inline void procsim_prefetch(void *start) {
    #ifdef __GNUC__
        for (int offset = 0; offset < 192; offset += 64) __builtin_prefetch((char *)start + offset);
    #endif
    }

    static inline Py_ssize_t procsim_bucket(double value) {
        union { double number; unsigned long long bits; } both = { value + 0.0 };
        return (Py_ssize_t)((both.bits + (1ULL << 45) - 1) >> 45);
    }
    #define procsim_prefetch_item(items, index) procsim_prefetch(PyList_GET_ITEM(items, index))
    #define procsim_prefetch_from(array, index) procsim_prefetch((array) + (index))
    #define procsim_data(view) (PyMemoryView_GET_BUFFER(view)->buf)
    """
    void prefetch "procsim_prefetch_item"(list items, Py_ssize_t index)
    void prefetch_object "procsim_prefetch"(object anything)
    void prefetch_sixteen "procsim_prefetch_from"(double *array, Py_ssize_t index)
    Py_ssize_t bucket "procsim_bucket"(double value)
    Py_ssize_t whole_part "(Py_ssize_t)"(double value)
    unsigned int address "(unsigned int)(size_t)"(object anything)
    double *doubles "(double *)procsim_data"(object array)
    int *integers "(int *)procsim_data"(object array)
