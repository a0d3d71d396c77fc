"""The search over sets: for few jobs and scenarios, it goes from arrays to proof in one call.

It is quick to compile, as it has no simplex method. A set of jobs is a bit mask. These steps make
its bound true, once `solve` has taken off an allowance for rounding:

1. `pairs`: some optimal order keeps the arcs, and the pairs that dominance settles.
2. `chains`: each order belongs to an open chain, and its value is then at least λ·f for each λ of
   that chain's piece. `dual` picks one such λ, and any would do.
3. `pairs`: λ·f is the *pair bound*, in which each pair of jobs is in its cheaper order, plus a
   *price* for each pair that is the other way round.
4. `sets`, `paths`: the *room* is the distance from the pair bound to a cutoff. All orders whose
   prices add up to less than the room are visited, except where bounds on the scenarios' costs show
   that they do not beat the best one.
"""
