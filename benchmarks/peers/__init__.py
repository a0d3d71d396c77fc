"""Other solvers, each with the best model that we found for it.

They take whole-number data, equally likely scenarios and no precedence. OR-Tools and highspy can
clash in one process, so each package is imported only by the function that uses it.
"""
