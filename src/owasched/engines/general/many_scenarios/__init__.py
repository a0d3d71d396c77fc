"""Searches whose work hardly grows with the number of scenarios.

The engine's other bounds let each scenario have an order of its own, so they get weaker as the
scenarios get more. Those here rest on smaller problems in which many scenarios share one order.

normal
    Finds orders from each job's mean and variance alone.
merging
    Replaces groups of like scenarios by their means, where the cost is convex in the data.
splitting
    Solves small groups of scenarios apart, where it is not.
generation
    Solves for the worst few scenarios, where only a few count.
over_sets, set_graph
    Prove an order by dynamic programming over sets of jobs, pruned by merged scenarios.

All but `normal` and `generation` start from a mix, whose mean of the costs is at most a convex
criterion of them. Under the average, the mix is the probabilities.
"""
