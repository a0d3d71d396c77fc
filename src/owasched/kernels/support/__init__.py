"""How kernels are compiled and cached, and the primitives that Numba lacks.

Every module of kernels imports from here, so this is where Numba is loaded and checked.
"""

from owasched.kernels.support.compatibility import check_numba

check_numba()
