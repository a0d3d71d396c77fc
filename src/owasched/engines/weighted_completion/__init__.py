"""Minimises a criterion of the K costs f_i = Σ w_ij·C_ij, under any precedence constraints.

`methods` is the table, `auto` chooses among the searches, and `problem` is what they share.
`paper/` has the paper's methods, `one_scenario/` and `under_arcs/` the deterministic algorithms,
`bounds/` what needs no search, `exact/` the searches, and `many_scenarios/` the reduction of a
large K to a small.

Why the bound is true
---------------------
1. A convex criterion is the largest λ·f over a set Λ of scenario weights. So for any one λ in Λ,
   a lower bound on λ·f over all orders bounds the optimum. With certain times or weights, λ·f is
   the cost in one mean scenario, which Smith's rule minimises. Otherwise it is a sum over the pairs
   of jobs, each of which costs at least its cheaper side. Multipliers are made feasible before
   they are used, so no bound relies on a method having converged.
2. Any other criterion is the least of several convex ones, and the least of their bounds counts.
3. A search drops orders only where such a bound has reached `Problem.cutoff`. The cutoff never
   rises, so every order is either scored or no better than the cutoff as it now stands.
4. With many scenarios, a small problem stands in for the true one. Its scenarios are a few of the
   K, or a few λ·f, so that no order is dearer in it, and its bound is a true bound.
5. Each bound is lowered by what rounding could have added (`tolerances`), and goes through
   `Problem.raise_bound`, which alone may round it up to a value that an order can have.

Words
-----
cutoff
    The value below which orders are still sought: the best value, less the gap or the grain.
side
    One of the two orders of a pair of jobs. With a before b, the pair costs p_a·w_b.
offset
    What is taken from a scenario's cost: its own optimum under regret, and otherwise 0.
floor
    A scenario's wait-and-see bound: a bound on its own optimum, less its offset.
piece
    One of the convex criteria of point 2. A convex criterion is its own only piece.
level
    The scenarios that are cheaper than a rise in the weights.
chain
    A guess at which scenarios are cheapest. Each complete chain names a piece.
grain
    The granularity of the criterion: every order's value is a multiple of it.
"""
