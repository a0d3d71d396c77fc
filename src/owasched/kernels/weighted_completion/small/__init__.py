"""A search for few jobs and scenarios that goes from arrays to proof in one call.

It is light to compile, as it has no simplex method. A set of jobs is a bit mask. Its bound is true
by these steps, each less an allowance for rounding that `solve` takes off at the end:

1. `pairs`: some optimal order keeps the arcs and the pairs that dominance settles.
2. `chains`: each order belongs to an open chain, and its value is then at least λ·f for each λ of
   that chain's piece. `dual` picks one such λ, and any would do.
3. `pairs`: λ·f is a *floor*, plus a *price* for each pair that is on its dearer side.
4. `sets`, `paths`: all orders whose prices add up to less than some room are visited, except where
   bounds on the scenarios' costs show that they do not beat the best one.
"""
