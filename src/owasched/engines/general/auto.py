"""Method `auto`: the table of the engine's searches.

`runtime.searches.Search` explains the columns. `routing` defines the conditions named `on.…`, and
each other `applies` stands beside its search.
"""

from owasched.engines import enumeration
from owasched.engines.general import changeovers, labels, late_jobs, rounds, small, time_indexed
from owasched.engines.general import routing as on
from owasched.engines.general.many_scenarios import (
    generation,
    merging,
    normal,
    over_sets,
    splitting,
)
from owasched.engines.general.rounds import BOUND_SHARE, State
from owasched.runtime.searches import Search, SearchTable

SEARCHES: SearchTable[State] = SearchTable(
    # These run alone, one after the other.
    Search("lawler_moore", lambda state: late_jobs.solve(state.run),
           applies=on.late_jobs_in_one_scenario, brief=on.tiny),
    Search("small_search", lambda state: small.solve(state.run),
           applies=lambda state: small.applies(state.run), brief=on.tiny),
    Search("dispatching", rounds.dispatching),
    # The rest take turns. These serve certain times, or many scenarios.
    Search("time_indexed", lambda state: time_indexed.solve(state.task),
           applies=on.certain_times, share=1, delay=on.time_indexed_delay),
    Search("normal_annealing", normal.search,
           applies=normal.applies, when=on.order_for_many, share=on.reduction_share),
    Search("merged_scenarios", merging.search,
           applies=merging.applies, when=on.many_uncertain_times,
           share=on.reduction_share, delay=on.reduction_delay),
    Search("over_sets", over_sets.search,
           applies=over_sets.applies, when=on.many_scenarios,
           share=on.over_sets_share, delay=on.over_sets_delay),
    Search("scenario_generation", generation.search,  # if only the few largest costs have weight
           applies=generation.applies, when=on.many_scenarios,
           share=on.reduction_share, delay=on.generation_delay),
    Search("split_scenarios", splitting.search,
           applies=splitting.applies, when=on.many_that_cannot_merge, share=2,
           delay=on.splitting_delay),
    # These serve sums of costs with setups.
    Search("iterated_descent", changeovers.descend,
           applies=changeovers.descent_applies, when=on.averaging_pays,
           share=on.descent_share, delay=on.descent_delay),
    Search("setup_relaxation", changeovers.relax,
           applies=changeovers.relaxation_applies, when=on.averaging_pays,
           share=on.relaxation_share, delay=on.relaxation_delay),
    # These pay for each scenario. Label setting needs a mean, release dates and few jobs. The
    # others serve most instances.
    Search("prices", rounds.prices,
           applies=on.summed_cost, share=BOUND_SHARE, delay=on.prices_delay),
    Search("annealing", rounds.annealing, share=1, delay=on.full_size_delay),
    Search("pairs", rounds.pairs,
           applies=on.convex_criterion, share=BOUND_SHARE, delay=on.full_size_delay),
    Search("label_setting", labels.search, applies=labels.applies, share=64, delay=on.labels_delay),
    Search("deepening", rounds.deepening,
           applies=rounds.deepening_fits, share=rounds.deepening_share, delay=on.deepening_delay),
    Search("branch_and_bound", rounds.branch_and_bound,
           applies=rounds.tree_fits, share=rounds.tree_share, delay=on.tree_delay),
    enumeration.ROW,  # for few jobs under many scenarios
    new_state=lambda run: State(run, SEARCHES),
)  # fmt: skip
