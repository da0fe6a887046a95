# What the names of support.py mean to the compiler.
from cpython.exc cimport PyErr_CheckSignals

ctypedef const short[::1] ConstInt16s
ctypedef int[::1] Int32s
ctypedef const int[::1] ConstInt32s
ctypedef long long[::1] Int64s
ctypedef const long long[::1] ConstInt64s
ctypedef unsigned char[::1] UInt8s
ctypedef const unsigned char[::1] ConstUInt8s
ctypedef unsigned long long[::1] UInt64s
ctypedef const unsigned long long[::1] ConstUInt64s
ctypedef float[::1] Float32s
ctypedef const float[::1] ConstFloat32s
ctypedef double[::1] Float64s
ctypedef const double[::1] ConstFloat64s


cdef inline int check_signals() except -1:
    return PyErr_CheckSignals()
