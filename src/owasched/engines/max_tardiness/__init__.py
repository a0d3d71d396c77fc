"""Maximum weighted tardiness, max w_j·T_j, with no release dates or setups.

Schedules are built from the back, and every bound rests on one invariant. Take any set D of jobs.
In every schedule, some job of D with no successor in D ends after all the others, and so no earlier
than their total time. At least one such job must therefore pay what it costs at that time.

`auto` has the table of searches. `paper/` has the paper's methods, and `questions/` the public
functions beside `solve`. These words have one meaning here and in the kernels:

load
    The total time of a set of jobs in each scenario. It is exact, whatever the order of the sum.
thresholds
    A vector t of what each scenario may cost.
free job
    A job of a set that keeps to the thresholds when it comes last in that set.
stuck set
    A set with no free job. It proves that no schedule keeps to the thresholds.
price
    The criterion of the thresholds, once they are raised far enough to let a job come last.
offset
    What regret subtracts from a scenario's cost. It is 0 without regret.
floor
    A lower bound on each scenario's cost less its offset, as a rule from its own optimum.
working set
    The few scenarios that have had the largest cost so far. Their min-max bounds that of all.
look
    One job's cost computed in all scenarios. Searches count their work in looks and not in seconds,
    so that a run can be repeated.
"""
