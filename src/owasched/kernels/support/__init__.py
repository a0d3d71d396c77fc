"""How kernels are compiled and cached, and the primitives that Numba lacks."""
