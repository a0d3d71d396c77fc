"""One engine for any regular cost, with or without release dates.

A cost is a row of `kernels.general.costs`: what one job costs, which never falls as it ends later,
joined over the jobs by a sum or a maximum. `auto` anneals, bounds and searches in growing rounds.

Every bound rests on one invariant. A job that ends earlier costs no more, and a criterion of lower
costs is no higher. So whatever understates finish times understates the value, and a move that
delays no job in any scenario loses nothing.

floor
    A bound on one scenario's cost under any order.
mix
    Scenario weights that sum to 1, whose mean of the costs is at most a convex criterion of them.
price
    What a unit of the machine's time is worth, in the Lagrangian bound of one scenario.
tie
    An arc that the search keeps: one of the instance, or one that some optimum is known to keep.
work
    Steps of one job in four scenarios, a few ns each. Effort is counted in them, not in seconds.
granule
    A number that divides every value, where the data is whole.

The tolerances and their reasons are in `kernels.general.tolerances`.
"""
