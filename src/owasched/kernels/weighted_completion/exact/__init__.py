"""Kernels for the exact searches. `enumeration` stands alone, and the rest is one branch and cut.

| module | job | can a fault there make a bound false? |
| --- | --- | --- |
| `inversions` | the model: a variable for each pair of jobs | yes |
| `dominance` | pairs that need no variable | yes |
| `certificate` | a true bound from any multipliers | yes |
| `probing` | variables whose other side would pass the cutoff | yes |
| `tree`, `branch_and_cut` | the search, which leaves out no side of a variable | yes |
| `lp` | the state of the relaxation, and sums of its rows | yes |
| `basis`, `pivot`, `simplex` | good multipliers for rows of the model | no |
| `branching` | which variable to branch on | no |
"""
