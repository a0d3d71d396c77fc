"""Solving under several criteria, and scoring each schedule under all of them."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from inspect import signature
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from owasched.criteria import Criterion, CriterionLike, as_criterion, bind
from owasched.errors import InputError, seconds
from owasched.extras import require
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.model.arrays import Floats
from owasched.model.rule import Rule
from owasched.result import Evaluation, Result
from owasched.runtime.run import value_of
from owasched.sampling.estimates import Estimates
from owasched.sampling.results import SampledResult
from owasched.sampling.solving import DEFAULT_SECONDS, solve_sampled
from owasched.sampling.validation import ask, value_on
from owasched.solver import check_regret, evaluate, solve

if TYPE_CHECKING:
    import pandas

DEFAULT_CRITERIA = ("max", "hurwicz:0.5", "average", "median", "min", "regret:max")
DEFAULT_CRITERIA_FOR_ESTIMATES = ("average", "median", "cvar:0.9")

_BETWEEN_CRITERIA = re.compile(r"\s*,\s*(?=[a-z])")  # not a comma between OWA weights
_ROUNDING = 2 * float(np.finfo(float).eps)  # relative: a smaller regret is none


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The schedule that each criterion chooses, and its score under every criterion.

    Attributes
    ----------
    results
        Maps each criterion's name to its `Result`, or for estimates to its `SampledResult`.
    scores
        ``scores[a][b]`` is the value under criterion b of the schedule that a chose.
    costs
        Maps each name to its schedule's cost in each scenario, before any regret is taken. For
        estimates these are fresh scenarios, the same for all.
    probability
        The scenarios' probabilities, or None for estimates, where they are equal.
    objective, job_names
        The objective's name, and the names of the jobs by index.
    """

    results: dict[str, Result] | dict[str, SampledResult]
    scores: dict[str, dict[str, float]]
    costs: dict[str, Floats]
    probability: Floats | None
    objective: str
    job_names: tuple[str, ...]

    @property
    def criteria(self) -> tuple[str, ...]:
        """The criteria's names, in the order in which they were given."""
        return tuple(self.results)

    @property
    def groups(self) -> list[list[str]]:
        """For each distinct schedule, the names of the criteria that chose it."""
        groups: dict[bytes, list[str]] = {}
        for name, result in self.results.items():
            groups.setdefault(result.order.tobytes(), []).append(name)
        return list(groups.values())

    def to_frame(self) -> "pandas.DataFrame":
        """Return the table that ``owasched compare --output`` writes. This needs pandas.

        It has a row for each criterion, with the columns ``criterion``, ``sequence`` (the jobs'
        names in order) and ``value``. Then come ``lower_bound``, ``gap`` and ``status``, or for
        estimates ``interval_low``, ``interval_high`` and ``gap_limit``. Last, a column named for
        each criterion holds its score of the row's schedule.
        """
        return require("pandas", "pandas").DataFrame(self._columns())

    def _columns(self) -> dict[str, list[Any]]:
        rows = [self._row(name) for name in self.results]
        return {column: [row[column] for row in rows] for column in rows[0]}

    def _row(self, name: str) -> dict[str, Any]:
        result = self.results[name]
        sequence = ", ".join(_quoted(self.job_names[job]) for job in result.order.tolist())
        row = {"criterion": name, "sequence": sequence, "value": result.value}
        if isinstance(result, Result):
            row |= {"lower_bound": result.lower_bound, "gap": result.gap, "status": result.status}
        else:
            low, high = result.interval
            row |= {"interval_low": low, "interval_high": high, "gap_limit": result.gap_limit}
        return row | self.scores[name]

    def __repr__(self) -> str:
        rows = [["chosen by", *self.results]]
        for name, scores in self.scores.items():
            rows.append([name, *(f"{score:.6g}" for score in scores.values())])
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = ("  ".join([x.ljust(first), *map(str.rjust, rest, widths)]) for x, *rest in rows)
        return "\n".join([f"{self.objective} of each schedule, under each criterion", *lines])


def _quoted(name: str) -> str:
    """A name as it stands in a list with commas."""
    return '"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name


class Asked(NamedTuple):
    """A criterion, and whether it is taken of regrets."""

    criterion: Criterion
    regret: bool


def compare(
    source: Instance | Estimates,
    objective: str,
    criteria: CriterionLike | Iterable[CriterionLike] | None = None,
    **options: Any,
) -> Comparison:
    """Solve under several criteria, and score each schedule under all of them.

    This shows what caution costs: how much worse on average the best worst case is, and the like.

    Parameters
    ----------
    source
        An `Instance`, which goes to `solve`, or `Estimates`, which go to `solve_sampled`.
    objective
        As for `solve`.
    criteria
        Criteria as `solve` takes them. For an instance, a name may begin with ``regret:``, as in
        ``"regret:max"``. The default is max, hurwicz:0.5, average, median, min and regret:max, or
        for estimates average, median and cvar:0.9.
    **options
        Those of `solve` or `solve_sampled`. The criteria share one `time_limit`, and
        ``regret=True`` applies to them all.

    Returns
    -------
    Comparison
        For an instance, a criterion whose search was cut short takes another's schedule if that
        scores better. For estimates each keeps its own, so that its interval stays honest.

    Raises
    ------
    KeyboardInterrupt
        On Ctrl-C. Its ``result`` attribute compares the schedules found so far, or is None.

    Examples
    --------
    >>> import owasched as ow
    >>> instance = ow.Instance([[7, 3, 1], [1, 7, 2], [7, 4, 8]])
    >>> found = ow.compare(instance, "weighted_completion", ["max", "regret:max"])
    >>> found
    weighted_completion of each schedule, under each criterion
    chosen by   max  regret:max
    max          34          11
    regret:max   39           7
    >>> found.results["max"].order.tolist()
    [1, 0, 2]
    """
    if isinstance(source, Instance):
        return _compare_on_scenarios(source, objective, criteria, options)
    if isinstance(source, Estimates):
        return _compare_on_estimates(source, objective, criteria, options)
    raise InputError(f"source must be an Instance or Estimates, not {type(source).__name__}")


def named_criteria(criteria: Any, regret: bool = False) -> dict[str, Asked]:
    """Map the name of each distinct criterion to it. One string may list several, with commas."""
    check_regret(regret)
    if isinstance(criteria, (str, Criterion)):
        criteria = [criteria]
    if isinstance(criteria, (Mapping, bytes)) or not isinstance(criteria, Iterable):
        raise InputError(f"criteria must be a list of criteria, not {criteria!r:.60}")
    asked = []
    for given in criteria:
        if not isinstance(given, str):
            asked.append(Asked(as_criterion(given), regret))
            continue
        for part in _BETWEEN_CRITERIA.split(given.strip().lower()):
            plain = part.removeprefix("regret:")
            asked.append(Asked(as_criterion(plain), regret or plain != part))
    if not asked:
        raise InputError("criteria is empty: name at least one")
    return {f"{'regret:' if one.regret else ''}{one.criterion}": one for one in asked}


def _solve_in_turn(
    asked: dict[str, Asked],
    search: Callable[[Asked, float], Any],
    time_limit: float,
    compared: Callable[[dict[str, Any]], Comparison],
) -> Comparison:
    """Give each criterion an equal share of the time that is left, and compare the results."""
    timer, results = Timer(time_limit), dict[str, Any]()
    for name, one in asked.items():
        try:
            results[name] = search(one, timer.remaining / (len(asked) - len(results)))
        except KeyboardInterrupt as interrupt:
            if (found := getattr(interrupt, "result", None)) is not None:
                results[name] = found
            interrupt.result = compared(results) if results else None  # type: ignore[attr-defined]
            raise
    return compared(results)


def _shared_options(
    options: dict[str, Any], function: Callable[..., Any], default_seconds: float
) -> tuple[dict[str, Any], float, bool]:
    """Return the options that go to `function` unchanged, the time limit and `regret`."""
    parameters = signature(function).parameters
    known = [name for name, one in parameters.items() if one.kind is one.KEYWORD_ONLY]
    rest = dict(options)
    limit, regret = rest.pop("time_limit", None), rest.pop("regret", False)
    for name in rest.keys() - set(known):
        raise InputError(f"compare has no option {name!r} here. It takes: {', '.join(known)}")
    if isinstance(rest.get("initial"), Iterator):
        rest["initial"] = list(rest["initial"])  # each search reads it
    return rest, default_seconds if limit is None else seconds("time_limit", limit), regret


def _compare_on_scenarios(
    instance: Instance, objective: str, criteria: Any, given: dict[str, Any]
) -> Comparison:
    options, time_limit, regret = _shared_options(given, solve, math.inf)
    asked = named_criteria(DEFAULT_CRITERIA if criteria is None else criteria, regret)
    for one in asked.values():
        bind(one.criterion, instance)  # so that a misfit is refused before any search

    def search(one: Asked, share: float) -> Result:
        own: dict[str, Any] = {"regret": one.regret, "time_limit": share}
        return solve(instance, objective, one.criterion, **own, **options)

    def second_cost(candidate: Solved) -> float:
        return evaluate(instance, candidate.result.order, options["tie_break"], "average").value

    def compared(results: dict[str, Result]) -> Comparison:
        own = {
            name: Solved.of(instance, objective, asked[name].criterion, result)
            for name, result in results.items()
        }
        # A search that was cut short can lose to another criterion's schedule. Ties are shared too,
        # so that there are no more distinct schedules than there must be.
        candidates = list(own.values())
        if options.get("tie_break"):
            candidates.sort(key=second_cost)
        best = {name: solved.with_best_of(candidates) for name, solved in own.items()}
        return Comparison(
            results={name: solved.result for name, solved in best.items()},
            scores={a: {b: best[b].value_of(best[a]) for b in best} for a in best},
            costs={name: solved.plain_costs for name, solved in best.items()},
            probability=instance.probability,
            objective=objective,
            job_names=instance.job_names,
        )

    return _solve_in_turn(asked, search, time_limit, compared)


def _compare_on_estimates(
    estimates: Estimates, objective: str, criteria: Any, given: dict[str, Any]
) -> Comparison:
    options, time_limit, regret = _shared_options(given, solve_sampled, DEFAULT_SECONDS)
    asked = named_criteria(DEFAULT_CRITERIA_FOR_ESTIMATES if criteria is None else criteria, regret)
    if any(one.regret for one in asked.values()):
        raise InputError("regret needs an Instance, and does not apply to estimates")
    confidence, seed = options.get("confidence", 0.95), options.get("seed", 0)
    questions = {
        name: ask(estimates, objective, one.criterion, confidence, seed)
        for name, one in asked.items()
    }

    def search(one: Asked, share: float) -> SampledResult:
        return solve_sampled(estimates, objective, one.criterion, time_limit=share, **options)

    def compared(plans: dict[str, SampledResult]) -> Comparison:
        # One seed gives every validation the same scenarios, but some may have had time for more.
        count = min(plan.validation.n_scenarios for plan in plans.values())
        costs = {name: plan.validation._scored()[0][:count] for name, plan in plans.items()}
        scores = {
            a: {b: value_on(questions[b], plans[a].order, costs[a]) for b in plans} for a in plans
        }
        return Comparison(plans, scores, costs, None, objective, estimates.job_names)

    return _solve_in_turn(asked, search, time_limit, compared)


@dataclass(frozen=True)
class Solved:
    """A criterion, its result, and that schedule's costs before any regret is taken.

    Regrets of other schedules are measured from this one's. A second search for the scenarios' own
    optima would take time, and under a time limit could end on other values.
    """

    rule: Rule
    result: Result
    plain_costs: Floats

    @classmethod
    def of(
        cls, instance: Instance, objective: str, criterion: Criterion, result: Result
    ) -> "Solved":
        costs = result.costs
        if result.regret_exact is not None:
            costs = evaluate(instance, result.order, objective).costs
        return cls(bind(criterion, instance), result, costs)

    def score(self, costs: Floats) -> Evaluation:
        """Score a schedule, given its plain costs."""
        result, own = self.result, self.plain_costs
        if result.regret_exact is not None:
            regrets = result.costs + (costs - own)
            noise = _ROUNDING * np.maximum(costs, own) * (costs != own)
            costs = np.where(regrets > noise, regrets, 0.0)
        return Evaluation(costs, value_of(self.rule, costs), result.regret_exact)

    def value_of(self, other: "Solved") -> float:
        return self.score(other.plain_costs).value

    def with_best_of(self, candidates: Iterable["Solved"]) -> "Solved":
        """Take the first of the schedules that score best here. The bound stays this result's."""
        best = min(candidates, key=self.value_of)
        score = self.score(best.plain_costs)
        result = replace(
            self.result,
            order=best.result.order,
            costs=score.costs,
            value=score.value,
            lower_bound=min(self.result.lower_bound, score.value),
        )
        return Solved(self.rule, result, best.plain_costs)
