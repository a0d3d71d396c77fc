"""One engine for any regular cost, with or without release dates and setups.

A cost is a row of `kernels.general.costs`. It says what one job costs, which never falls as the job
ends later, and whether the jobs' costs add up or the largest counts. `auto` has the table of
searches, `routing` says when each runs, and `rounds` has the state that they share.

Every bound rests on one invariant. A job that ends earlier costs no more, and a criterion of lower
costs is no higher. So whatever understates finish times understates the value, and a move that
delays no job in any scenario loses nothing. `runtime.precision` explains how rounding is handled.

The engine uses these words:

floor
    A lower bound on one scenario's cost under any order.
mix
    Scenario weights that sum to 1, whose mean of the costs is at most a convex criterion of them.
price
    What a unit of the machine's time is worth, in the Lagrangian bound of one scenario.
dominance arc
    A pair of jobs that some optimal order is known to keep in that order.
reduced problem
    A problem with fewer scenarios, whose bounds hold for the real one.
work
    Steps of one job in four scenarios, a few nanoseconds each. Searches share this, not seconds.
"""
