"""A schedule and a bound at once, then better ones, until the gap closes."""

from collections.abc import Iterator

from owasched.completion import FEW_JOBS
from owasched.completion.enumeration import enumerate_orders
from owasched.completion.exact import search_pieces
from owasched.completion.floors import raise_floor
from owasched.completion.oracles import MATRIX_JOBS
from owasched.completion.problem import Problem
from owasched.completion.search import anneal, polish
from owasched.run import Run

_ENUMERATED_JOBS = 16  # up to here, trying orders may beat trying the chains of many scenarios
_SMALL = 20_000  # K·n
_EXACT_TURNS = 3  # slices of the exact search for each one of local search


def solve(run: Run) -> None:
    run.engine = close(Problem(run))


def close(problem: Problem) -> str:
    """Work until the problem is done, and return the name of the engine."""
    run, rule = problem.run, problem.run.rule
    problem.start()
    exact = "lawler" if problem.has_arcs else "smith"
    if rule.linear and problem.one_certain and problem.polynomial:
        run.offer(problem.sequence(*problem.mixed(rule.probability))[0])
        run.prove()
        return exact
    if problem.n <= FEW_JOBS and not run.stopped:
        take_turns(problem, [enumerate_orders(problem)])
        return "enumeration"

    floor = None
    if not rule.convex:
        floor = raise_floor(problem)
        if problem.done and problem.polynomial:
            return exact
    elif run.timer.remaining < 1e9 or problem.n > MATRIX_JOBS:
        raise_floor(problem)
    run.engine = "branch_and_cut"
    if not (problem.one_certain and rule.convex) or problem.n * problem.k <= _SMALL:
        take_turns(problem, [polish(problem, problem.best, 3)])
    engines = [search_pieces(problem, floor)] * _EXACT_TURNS + [anneal(problem)]
    if not rule.convex and problem.n <= _ENUMERATED_JOBS:
        engines += [enumerate_orders(problem)] * _EXACT_TURNS
    take_turns(problem, engines)
    return run.engine


def take_turns(problem: Problem, engines: list[Iterator[None]]) -> None:
    """Give each engine a slice in turn, until one of them ends or the problem is done."""
    try:
        while True:
            for engine in engines:
                if problem.done:
                    return
                next(engine)
    except StopIteration:
        return
    finally:
        for engine in engines:
            engine.close()  # type: ignore[attr-defined]
