"""Maximum weighted tardiness, max w_j·T_j, with no release dates.

Schedules are built from the back, and every bound rests on one invariant. If a set D holds the
predecessors of its jobs, then in any schedule some job of D with no successor in D ends after all
the others, and so no earlier than D's total time. Some such job must pay what it costs there.

`paper/` has the paper's methods and `questions/` the public functions beside `solve`. The other
modules serve `auto`, which says which search takes which criterion.

load
    The total time of a set of jobs in each scenario. It is exact, whatever the order of the sum.
thresholds
    A vector t of what each scenario may cost. A job is *free* if it keeps to t when it comes last.
stuck set
    A set D with no free job. It proves that no schedule keeps to t.
price
    The criterion of t, raised to what a job costs when it comes last.
offset, floor
    What regret subtracts from a scenario's cost, and the least that is then left of that cost.
working set
    The few scenarios that have set a largest cost so far. Their min-max bounds that of all.
look
    One job priced in all scenarios. Work is counted in looks, so that a search can be repeated.
"""
