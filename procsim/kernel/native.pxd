from procsim.kernel.request cimport Request
from procsim.kernel.runs cimport Runs

cdef extern from *:
    """
    /* generator.send(value), except that a plain return gives the generator itself and raises
       nothing: an exception for each process that ends would cost more than the rest of its life. */
    static inline void *procsim_send(PyObject *generator, PyObject *value) {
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

    static inline void *procsim_throw(PyObject *generator, PyObject *error) {
        static PyObject *name = NULL;
        if (name == NULL && (name = PyUnicode_InternFromString("throw")) == NULL) return NULL;
        return PyObject_CallMethodOneArg(generator, name, error);
    }

    static inline int procsim_is_a(PyObject *anything, PyObject *cls) {
        PyObject *own = Py_TYPE(anything)->tp_mro;
        Py_ssize_t place = PyTuple_GET_SIZE(own) - PyTuple_GET_SIZE(((PyTypeObject *)cls)->tp_mro);
        return place >= 0 && PyTuple_GET_ITEM(own, place) == cls;
    }

    static inline PyObject *procsim_pop(PyObject *list) {
        Py_SET_SIZE(list, Py_SIZE(list) - 1);
        return ((PyListObject *)list)->ob_item[Py_SIZE(list)];
    }

    static inline int procsim_keep(PyObject *spares, PyObject *request) {
        Py_ssize_t size = Py_SIZE(spares);
        if (size == ((PyListObject *)spares)->allocated)
            return size < 64 ? PyList_Append(spares, request) : 0;
        ((PyListObject *)spares)->ob_item[size] = Py_NewRef(request);
        Py_SET_SIZE(spares, size + 1);
        return 0;
    }

    static inline void *procsim_spare(PyObject *spares) {
        if (Py_SIZE(spares)) {
            PyObject *request = procsim_pop(spares);
            if (Py_REFCNT(request) == 1) return request;
            Py_DECREF(request);
        }
        return Py_NewRef(Py_None);
    }

    #define procsim_flags(function) (((PyCodeObject *)PyFunction_GET_CODE(function))->co_flags)
    """
    # What is yielded may be anything, so its caller asks `is_a` before taking it for a request.
    Request send "procsim_send"(object generator, object value)
    Request throw "procsim_throw"(object generator, object error)
    bint is_a "procsim_is_a"(object anything, object cls)
    int flags_of "procsim_flags"(object function)
    object pop "procsim_pop"(list items)
    int keep "procsim_keep"(list spares, object request) except -1
    Request spare "procsim_spare"(list spares)


cdef inline Py_ssize_t stamp(Runs runs) except -1:
    return runs.stamp() if runs.faults else runs.count
