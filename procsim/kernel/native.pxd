cdef extern from *:
    """
    /* generator.send(value), except that a plain return gives the generator itself and raises
       nothing: an exception for each process that ends would cost more than the rest of its life. */
    static inline PyObject *procsim_send(PyObject *generator, PyObject *value) {
        PyObject *result, *stop;
        sendfunc send = PyGen_CheckExact(generator) ? PyGen_Type.tp_as_async->am_send : PyIter_Send;
        if (send(generator, value, &result) != PYGEN_RETURN) return result;
        if (result == Py_None) {
            Py_DECREF(result);
            return Py_NewRef(generator);
        }
        stop = PyObject_CallOneArg(PyExc_StopIteration, result);
        Py_DECREF(result);
        if (stop != NULL) {
            PyErr_SetObject(PyExc_StopIteration, stop);
            Py_DECREF(stop);
        }
        return NULL;
    }

    static inline int procsim_is_a(PyObject *anything, PyObject *cls) {
        PyTypeObject *type = Py_TYPE(anything);
        while (type != NULL && type != (PyTypeObject *)cls) type = type->tp_base;
        return type != NULL;
    }

    static inline PyObject *procsim_pop(PyObject *list) {
        Py_SET_SIZE(list, Py_SIZE(list) - 1);
        return ((PyListObject *)list)->ob_item[Py_SIZE(list)];
    }

    static inline void procsim_prefetch(void *start) {
    #ifdef __GNUC__
        for (int offset = 0; offset < 192; offset += 64) __builtin_prefetch((char *)start + offset);
    #endif
    }
    #define procsim_prefetch_item(items, index) procsim_prefetch(PyList_GET_ITEM(items, index))
    #define procsim_prefetch_from(array, index) procsim_prefetch((array) + (index))
    #define procsim_data(view) (PyMemoryView_GET_BUFFER(view)->buf)

    /* Calling a class with no __init__ then goes straight to its allocator. */
    static PyObject *procsim_new(PyObject *cls, PyObject *const *args, size_t count, PyObject *names) {
        static PyObject *nothing = NULL;
        if (nothing == NULL && (nothing = PyTuple_New(0)) == NULL) return NULL;
        return ((PyTypeObject *)cls)->tp_new((PyTypeObject *)cls, nothing, NULL);
    }
    static inline void procsim_without_init(PyObject *cls) {
        ((PyTypeObject *)cls)->tp_vectorcall = procsim_new;
    }
    """
    object send "procsim_send"(object generator, object value)
    bint is_a "procsim_is_a"(object anything, object cls)
    object pop "procsim_pop"(list items)
    void prefetch "procsim_prefetch_item"(list items, Py_ssize_t index)
    void prefetch_object "procsim_prefetch"(object anything)
    void prefetch_sixteen "procsim_prefetch_from"(double *array, Py_ssize_t index)
    void without_init "procsim_without_init"(object cls)
    Py_ssize_t references "Py_REFCNT"(object anything)
    const Py_ssize_t ALONE "1"
    double *doubles "(double *)procsim_data"(object array)
    int *integers "(int *)procsim_data"(object array)
