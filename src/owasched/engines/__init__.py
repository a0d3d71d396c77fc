"""The solvers, a package each. `table` says which one serves an objective."""
