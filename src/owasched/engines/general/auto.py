"""Method `auto`: the table of the engine's searches."""

from owasched.engines.general import late_jobs, rounds, small, time_indexed
from owasched.engines.general.rounds import BOUND_SHARE, State
from owasched.runtime.searches import Search, SearchTable

# Up to this size, even trying every order takes only some milliseconds.
_TINY_JOBS, _TINY_SCENARIOS = 7, 16


def _is_tiny(state: State) -> bool:
    instance = state.run.instance
    return instance.n_jobs <= _TINY_JOBS and instance.n_scenarios <= _TINY_SCENARIOS


def _late_jobs_in_one_scenario(state: State) -> bool:
    return state.run.instance.n_scenarios == 1 and late_jobs.applies(state.run)


SEARCHES: SearchTable[State] = SearchTable(
    # These run alone, one after the other.
    Search("lawler_moore", lambda state: late_jobs.solve(state.run),
           applies=_late_jobs_in_one_scenario, brief=_is_tiny),
    Search("small_search", lambda state: small.solve(state.run),
           applies=lambda state: small.applies(state.run), brief=_is_tiny),
    Search("dispatching", rounds.dispatching),
    # These take turns, in this order. Annealing's share of the work is 1.
    Search("time_indexed", lambda state: time_indexed.solve(state.task),
           applies=lambda state: time_indexed.applies(state.run),
           share=1, delay=rounds.time_indexed_delay),
    Search("prices", rounds.prices, applies=lambda state: state.task.cost.summed,
           share=BOUND_SHARE),
    Search("annealing", rounds.annealing, share=1),
    Search("pairs", rounds.pairs, applies=lambda state: state.run.rule.convex, share=BOUND_SHARE),
    Search("deepening", rounds.deepening, applies=rounds.deepening_fits,
           share=rounds.deepening_share, delay=rounds.deepening_delay),
    Search("branch_and_bound", rounds.branch_and_bound, applies=rounds.tree_fits,
           share=rounds.tree_share),
    new_state=lambda run: State(run, SEARCHES),
)  # fmt: skip
