from procsim.inputs.streams cimport Stream

cdef extern from *:
    """
    static PyObject *(*procsim_draw)(void *);

    static PyObject *procsim_called(void *stream, void *args, size_t count, PyObject *names) {
        if (!PyVectorcall_NARGS(count) && !(names && PyTuple_GET_SIZE(names)))
            return procsim_draw(stream);
        return PyErr_Format(PyExc_TypeError, "a stream is called with no arguments");
    }

    static inline void procsim_enter_at(PyObject *stream, void **entry, void *draw) {
        procsim_draw = (PyObject *(*)(void *))draw;
        *entry = (void *)procsim_called;
        Py_TYPE(stream)->tp_vectorcall_offset = (char *)entry - (char *)stream;
        Py_TYPE(stream)->tp_flags |= Py_TPFLAGS_HAVE_VECTORCALL;
    }
    #define procsim_direct(stream, draw) \
        procsim_enter_at((PyObject *)(stream), &(stream)->_entry, (void *)(draw))
    #define procsim_floats(view) ((double *)PyMemoryView_GET_BUFFER(view)->buf)
    """
    double *doubles "procsim_floats"(object array)
    void make_direct "procsim_direct"(Stream stream, object (*draw)(Stream))
