"""The rows of the table in `auto`: what each search does, when it applies, and its share of work.

The branch and bound looks for anything better than the best schedule, and proves that schedule
optimal when it is exhausted. The two local searches supply the schedule. Deepening raises the bound
meanwhile, which a depth-first search would not do by itself.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

from owasched.engines.max_tardiness import small
from owasched.engines.max_tardiness.annealing import SmoothedAnnealing, suits
from owasched.engines.max_tardiness.hurwicz import HurwiczSearch
from owasched.engines.max_tardiness.layouts import by_job, by_scenario
from owasched.engines.max_tardiness.local_search import ThresholdWalks
from owasched.engines.max_tardiness.minmax import FEW_JOBS, MOST_SCENARIOS_AT_ONCE, lawler_is_brief
from owasched.engines.max_tardiness.paper import algorithm1_lawler
from owasched.engines.max_tardiness.start import FirstBounds, solve_max, solve_min, start
from owasched.engines.max_tardiness.tree import ThresholdTree, pricing_for
from owasched.kernels.max_tardiness.layouts import ByJob
from owasched.kernels.max_tardiness.node import NodePricing
from owasched.kernels.max_tardiness.small_search import search_stack
from owasched.runtime.deepening import deepen
from owasched.runtime.run import Run
from owasched.runtime.searches import Turns, growing

# The scheduler counts work in scenarios looked at. A look costs as much as this many more.
_LOOK_OVERHEAD = 10
_FIRST_TURN_LOOKS, _FIRST_TURN_WORK = 20_000, 4_000_000  # the first turn keeps within both,
_LEAST_LOOKS_PER_JOB = 30  # but is long enough to pass over the jobs this many times
_LEAST_THREADED_LOOKS = 40_000  # a shorter turn does not pay for starting threads
_LONGEST_TURN_WORK = 50_000_000
_LOOKS_PER_MOVE_AND_JOB = 10  # in the walk over thresholds
# Most proofs take less work than this, and would only be slowed down by these searches.
DEEPENING_DELAY, ANNEALING_DELAY = 10_000_000, _LONGEST_TURN_WORK

_WIDE_GAP = 0.15  # a long run with a wider gap will not end soon, so the tree gets less of the work
_MOST_WALKED_SCENARIOS = 500  # with more, the walk over thresholds costs more than it finds


class TardinessState:
    """What the searches of one run share. Each part is made when a search first needs it."""

    turn = 0  # the looks in a turn at a share of 1. It doubles until turns are `long`.
    long = False

    def __init__(self, run: Run) -> None:
        self.run = run

    @property
    def done(self) -> bool:
        return self.run.done

    @cached_property
    def bounds(self) -> FirstBounds:
        return start(self.run)

    @cached_property
    def jobs(self) -> ByJob:
        run, floor = self.run, self.bounds.floor
        costs = floor if run.costs is None else run.costs
        return by_job(by_scenario(run.instance, run.offset), costs)

    @cached_property
    def pricing(self) -> NodePricing:
        return pricing_for(self.run.rule, self.jobs, self.bounds.floor)

    @property
    def gap_is_wide(self) -> bool:
        return self.run.bound < (1 - _WIDE_GAP) * self.run.value

    @property
    def far_from_proof(self) -> bool:
        return self.long and self.gap_is_wide

    def take_turns(
        self, advance: Callable[[int, int], bool | None], share: Callable[["TardinessState"], float]
    ) -> Turns:
        """Call ``advance(looks, threads)`` for turns that double in length, until it is true."""
        k, n = self.run.instance.processing.shape
        first = min(_FIRST_TURN_LOOKS, max(_FIRST_TURN_WORK // k, _LEAST_LOOKS_PER_JOB * n))
        longest = max(_LONGEST_TURN_WORK // (k + _LOOK_OVERHEAD), 4 * first)
        for turn in growing(first, 2, longest):
            self.turn = max(self.turn, int(turn))  # a search that starts late keeps pace
            self.long = self.turn == longest
            threaded = self.long or self.turn >= _LEAST_THREADED_LOOKS
            looks = self.turn * share(self)
            if advance(int(looks) + 1, self.run.threads if threaded else 1):
                return True
            yield looks * (k + _LOOK_OVERHEAD)
        return False


def is_max(state: TardinessState) -> bool:
    return state.run.rule.rank == 1


def is_min(state: TardinessState) -> bool:
    return state.run.rule.rank == state.run.instance.n_scenarios


def is_hurwicz(state: TardinessState) -> bool:
    alpha = state.run.rule.alpha
    return alpha is not None and 0 < alpha < 1


def is_small(state: TardinessState) -> bool:
    return small.is_searched(*state.run.instance.processing.shape)


def is_brief(state: TardinessState) -> bool:
    return lawler_is_brief(state.run)


def small_search_is_loaded(state: TardinessState) -> bool:
    """On the caller's thread, the compiler would keep Ctrl-C waiting."""
    return bool(getattr(search_stack, "signatures", True))


def minmax(state: TardinessState) -> bool:
    run = state.run
    k, n = run.instance.processing.shape
    if n <= FEW_JOBS and k <= MOST_SCENARIOS_AT_ONCE:  # `solve_max` would do the same, more slowly
        return algorithm1_lawler.solve(run)
    solve_max(run)
    return True


def minmin(state: TardinessState) -> bool:
    solve_min(state.run)
    return True


def small_search(state: TardinessState) -> None:
    small.solve(state.run)


def first_schedules(state: TardinessState) -> bool:
    state.bounds = start(state.run)
    return state.done  # a stop may have come before there was a schedule to search from


def hurwicz(state: TardinessState) -> bool:
    HurwiczSearch(state.run, state.bounds).search(state.run)
    return True


def walk_suits(state: TardinessState) -> bool:
    return state.run.instance.n_scenarios <= _MOST_WALKED_SCENARIOS or not suits(state.run)


def walk_share(state: TardinessState) -> float:
    return 1 / 3 if state.far_from_proof and not suits(state.run) else 1 / 16


def threshold_walk(state: TardinessState) -> Turns:
    walks = ThresholdWalks(state.run, state.jobs, state.bounds.floor)
    each = _LOOKS_PER_MOVE_AND_JOB * state.run.instance.n_jobs
    return state.take_turns(
        lambda looks, threads: walks.advance(looks // each + 1, threads), walk_share
    )


def tree_share(state: TardinessState) -> float:
    return 1 / 8 if state.far_from_proof else 1


def branch_and_bound(state: TardinessState) -> Turns:
    return state.take_turns(ThresholdTree(state.run, state.jobs, state.pricing).advance, tree_share)


def deepening_share(state: TardinessState) -> float:
    return 1 / 4 if state.far_from_proof else 1 / 8


def deepening(state: TardinessState) -> Turns:
    per_look = state.run.instance.n_scenarios + _LOOK_OVERHEAD

    def search_below(cutoff: float) -> Turns:
        tree, counted = ThresholdTree(state.run, state.jobs, state.pricing, cutoff), 0
        for _ in state.take_turns(tree.advance, deepening_share):
            yield (tree.looks - counted) * per_look
            counted = tree.looks
        yield (tree.looks - counted) * per_look
        return None

    return deepen(state.run, search_below, patience=_LONGEST_TURN_WORK / 4)


def annealing_suits(state: TardinessState) -> bool:
    return suits(state.run)


def annealing(state: TardinessState) -> Iterator[float]:
    """Anneal until the gap is narrow. The walk over thresholds then does better, if it runs."""
    turns = state.take_turns(SmoothedAnnealing(state.run).advance, lambda state: 1)
    while state.gap_is_wide or not walk_suits(state):
        yield next(turns)
