"""Minimises a criterion of the K costs f_i = Σ w_ij·C_ij, under any precedence constraints.

Start at `auto`, which has the table of searches. `problem` is what they share. `paper/` has the
paper's methods, `one_scenario/` and `under_arcs/` the deterministic algorithms, `bounds/` what
needs no search, `exact/` the exact searches, and `many_scenarios/` the reduction to a small K.

Why the bound is true
---------------------
1. A convex criterion is the largest λ·f over a set Λ of scenario weights. So for any one λ in Λ,
   a lower bound on λ·f over all orders bounds the optimum. With certain times or weights, λ·f is
   the cost in one mean scenario, which Smith's rule minimises. Otherwise it is a sum over the pairs
   of jobs, each of which costs at least its cheaper side. Multipliers are made feasible before
   they are used, so no bound relies on a method having converged.
2. Any other criterion is the least of several convex ones, and the least of their bounds counts.
3. A search drops orders only where such a bound has reached `CompletionProblem.cutoff`. The cutoff
   never rises, so every order is either scored or no better than the cutoff as it now stands.
4. With many scenarios, a small problem stands in for the true one. Its scenarios are a few of the
   K, or a few λ·f, so that no order costs more in it, and its bound is a true bound.
5. Each bound is lowered by what rounding could have added (see `precision`). Only
   `CompletionProblem.raise_bound` may then round it up to a value that an order can have.

Words
-----
cutoff
    The value below which orders are still sought: the best value, less the gap or the unit.
side
    One of the two orders of a pair of jobs. With a before b, the pair costs p_a·w_b.
offset
    What is taken from a scenario's cost: its own optimum under regret, and otherwise 0.
floor
    A scenario's wait-and-see bound: a bound on its own optimum, less its offset.
piece, chain
    One of the convex criteria of point 2, and the guess at the cheapest scenarios that gives it.
    A convex criterion is its own only piece. `bounds.pieces` has an example.
"""
