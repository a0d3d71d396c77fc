"""Method `auto`: the table of the engine's searches.

`runtime.searches.Search` explains the columns. The conditions are in this package's `searches`.
"""

from owasched.engines import enumeration
from owasched.engines.max_tardiness import searches as s
from owasched.runtime.searches import Search, SearchTable

SEARCHES: SearchTable[s.TardinessState] = SearchTable(
    # These run alone, one after the other.
    Search("minmax", s.minmax, applies=s.is_max, brief=s.is_brief),
    Search("minmin", s.minmin, applies=s.is_min, brief=s.is_brief),
    Search("small_search", s.small_search, applies=s.is_small, brief=s.small_search_is_loaded),
    Search("first_schedules", s.first_schedules),
    Search("hurwicz", s.hurwicz, applies=s.is_hurwicz),
    # These take turns, until the branch and bound is exhausted. Annealing is for many scenarios.
    Search("threshold_walk", s.threshold_walk, when=s.walk_suits, share=s.walk_share),
    Search("branch_and_bound", s.branch_and_bound, share=s.tree_share),
    Search("deepening", s.deepening, share=s.deepening_share, delay=s.DEEPENING_DELAY),
    Search("annealing", s.annealing, when=s.annealing_suits, share=1, delay=s.ANNEALING_DELAY),
    enumeration.ROW,  # for few jobs under many scenarios
    new_state=s.TardinessState,
)  # fmt: skip
