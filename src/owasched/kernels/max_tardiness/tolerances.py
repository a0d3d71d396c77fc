"""Every allowance for rounding in this engine.

Costs and thresholds are compared with none, because loads are exact (see `costs`).
"""

# A weighted sum of K costs is taken to be within this share of its exact value. The tree uses such
# sums only to pass over jobs, and prices a job exactly if it is this near the limit.
SUM_ERROR = 1e-11
# That allowance is never less than this, or at subnormal costs the tree's level could stop rising.
LEAST_SUM_ERROR = 1e-300
# A deadline d + t/w has two roundings. This share more is surely not below the exact one.
DEADLINE_ERROR = 1e-15
# Bounds from groups of scenarios are added up, so the total is lowered by this share to stay true.
GROUP_ERROR = 1e-12
# Hurwicz values this close are a tie, or rounding would cut an interval of alpha without end.
HURWICZ_TIE = 1e-13
