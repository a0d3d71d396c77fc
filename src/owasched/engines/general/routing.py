"""The conditions and delays in the table of `auto`, with every threshold that they use."""

from owasched.engines.general import labels, late_jobs, time_indexed
from owasched.engines.general.changeovers.averaging import is_single_problem
from owasched.engines.general.many_scenarios import merging, normal
from owasched.engines.general.rounds import State

# Up to this size, even trying every order takes only some milliseconds.
_TINY_JOBS, _TINY_SCENARIOS = 7, 16
MANY_SCENARIOS = 32
# From here on, a round on all scenarios takes longer than the first merged problems do.
_VERY_MANY_SCENARIOS = 512
_OVER_SETS_LIKELY_JOBS = 35  # with more, the search over sets seldom ends
# Where a proof is likely, branch and bound gets this much work before deepening begins.
_WORK_BEFORE_DEEPENING = 10**7
# With setups and up to this many jobs, branch and bound gets this much work before the descent.
_FEW_JOBS_WITH_SETUPS, _WORK_BEFORE_DESCENT = 24, 10**7
_MOST_JOBS_TO_DESCEND = 300  # with more, a single descent takes a good part of a second
_MOST_SCENARIOS_TO_FOLLOW = 2000  # with more, averaging them around an order outlasts a turn


def tiny(state: State) -> bool:
    instance = state.run.instance
    return instance.n_jobs <= _TINY_JOBS and instance.n_scenarios <= _TINY_SCENARIOS


def late_jobs_in_one_scenario(state: State) -> bool:
    return state.run.instance.n_scenarios == 1 and late_jobs.applies(state.run)


def certain_times(state: State) -> bool:
    return time_indexed.applies(state.run)


def summed_cost(state: State) -> bool:
    return state.task.cost.summed


def convex_criterion(state: State) -> bool:
    return state.run.rule.convex


def many_scenarios(state: State) -> bool:
    """A problem that is itself a reduced one is not reduced again."""
    return state.run.instance.n_scenarios >= MANY_SCENARIOS and not state.reduced


def many_uncertain_times(state: State) -> bool:
    return many_scenarios(state) and not certain_times(state)


def order_for_many(state: State) -> bool:
    return many_uncertain_times(state) and not (state.run.for_bound or state.proof_is_likely)


def many_that_cannot_merge(state: State) -> bool:
    return many_uncertain_times(state) and not merging.applies(state)


def time_indexed_delay(state: State) -> float:
    return state.work_in(time_indexed.rounds_before(state.run))


def over_sets_delay(state: State) -> float:
    """Its graph is smaller under a better order, so that comes first."""
    return reduction_delay(state) or state.work_in(1) / 4


def splitting_delay(state: State) -> float:
    return state.work_in(2)


def full_size_delay(state: State) -> float:
    """Searches that pay for every scenario wait for the others, unless a proof is likely."""
    if (
        state.proof_is_likely
        or state.task.k < _VERY_MANY_SCENARIOS
        or not many_uncertain_times(state)
    ):
        return 0.0
    if merging.applies(state):
        return state.work_in(2)
    return state.work_in(1) / 4 if normal.applies(state) and order_for_many(state) else 0.0


def prices_delay(state: State) -> float:
    """Without merged scenarios, prices give the first bound that is of any use."""
    return full_size_delay(state) * merging.applies(state)


def reduction_share(state: State) -> float:
    return 4 if state.task.k >= _VERY_MANY_SCENARIOS and not state.proof_is_likely else 1


def reduction_delay(state: State) -> float:
    """Where a proof is likely, branch and bound often ends within two rounds."""
    return state.work_in(2) * state.proof_is_likely


def generation_delay(state: State) -> float:
    return reduction_delay(state) * (state.task.k < _VERY_MANY_SCENARIOS)


def labels_delay(state: State) -> float:
    """Branch and bound first gets about as much work as the table of label setting will take."""
    return 0.0 if state.reduced else full_size_delay(state) + labels.table_work(state) / 32


def tree_delay(state: State) -> float:
    """Merged scenarios differ little, which label setting exploits far better."""
    return full_size_delay(state) + state.work_in(2) * (state.reduced and labels.applies(state))


def over_sets_share(state: State) -> float:
    return 64 if state.task.n <= _OVER_SETS_LIKELY_JOBS else 2


def deepening_delay(state: State) -> float:
    return tree_delay(state) + _WORK_BEFORE_DEEPENING * state.proof_is_likely


def averaging_pays(state: State) -> bool:
    """Where one list of jobs only resembles the problem, it serves instances too large to prove."""
    n, k = state.task.n, state.task.k
    is_large = n > _FEW_JOBS_WITH_SETUPS and k <= _MOST_SCENARIOS_TO_FOLLOW and not state.reduced
    return n <= _MOST_JOBS_TO_DESCEND and (is_large or is_single_problem(state.run))


def descent_share(state: State) -> float:
    return 12 if is_single_problem(state.run) else 2


def descent_delay(state: State) -> float:
    return _WORK_BEFORE_DESCENT * (state.task.n <= _FEW_JOBS_WITH_SETUPS)


def relaxation_share(state: State) -> float:
    """On several threads, its turns include descents.

    While the bound is 0, the optimum may be 0 too, and then only the descent can end the run.
    """
    share = descent_share(state) * (1.5 if state.run.threads == 1 else 4)
    return share if state.run.bound else share / 3


def relaxation_delay(state: State) -> float:
    """It needs a good order, and unless the criterion is a mean, the mix that annealing finds."""
    return descent_delay(state) + state.work_in(1 if state.run.rule.linear else 2)
