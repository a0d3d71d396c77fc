from itertools import product

import numpy as np
import pytest

import owasched as ow
from owasched.generate import from_formula, random_formula, theorem7_tight
from owasched.generate.formulas import parse_dimacs
from owasched.generate.parameters import CONSTRUCTIONS
from tests import naive

TABLE_3 = [(1, -2, -3), (-2, -3, 4), (-1, 2, -4), (1, 2, 3), (1, 3, -4)]
TABLE_5 = [(1, -2), (-2, -3), (-1, -4), (1, 3), (1, -4)]
FORMULAS = [
    TABLE_3,
    TABLE_5,
    [(2,), (-2,)],  # both jobs of x2 can be on time, if those of x1 wait
    [(1, 1), (2, -2), (), (-1, 3, 3), (1, -1, 2)],
    [(1, -1), (2, -2)],
    *(random_formula(4, 3 + seed, seed=seed, width=1 + seed % 3) for seed in range(5)),
    random_formula(6, 9, width=2),  # too many jobs for the solvers to try every order
]


def count(formula, truth):
    return sum(any(truth[abs(x) - 1] == (x > 0) for x in clause) for clause in formula)


def fewest(formula):
    n = max(abs(x) for clause in formula for x in clause)
    return min(count(formula, truth) for truth in product([False, True], repeat=n))


def solved(reduction):
    result = ow.solve(reduction.instance, reduction.objective, reduction.criterion)
    assert result.status == "optimal"
    return result


def test_the_papers_formulas_have_their_answers():
    assert (fewest(TABLE_3), fewest(TABLE_5)) == (3, 2)


@pytest.mark.parametrize("formula", FORMULAS)
def test_an_optimal_average_satisfies_the_fewest_clauses(formula):
    m, least = len(formula), fewest(formula)
    values = {"theorem1_average": least / m, "theorem2_average": (m + least) / (m + 1)}
    for construction, value in values.items():
        reduction = from_formula(formula, construction)
        result = solved(reduction)
        assert result.value == naive.close(value)
        assert count(formula, reduction.assignment(result.order)) == least
        assert reduction.satisfied(result.order) == least
        assert reduction.threshold is None


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
@pytest.mark.parametrize("formula", FORMULAS)
def test_the_optimum_answers_min_sat_for_every_limit(formula, construction):
    for limit in range(len(formula)):
        reduction = from_formula(formula, construction, at_most=limit)
        result = solved(reduction)
        assert (result.value <= reduction.threshold) == (fewest(formula) <= limit)
        if result.value <= reduction.threshold:
            assert count(formula, reduction.assignment(result.order)) <= limit


def test_the_scenarios_are_those_of_the_proofs():
    clause = [(1, -3)]
    assert from_formula(clause, "theorem1_average").instance.due.tolist() == [[1, 2, 4, 4, 6, 5]]
    second = from_formula(clause * 2, "theorem2_average").instance
    assert second.due.tolist() == [[1, 1, 3, 3, 5, 5]] * 3
    assert second.weight.tolist() == [[1, 0, 0, 0, 0, 1]] * 2 + [[2] * 6]
    tenth = from_formula(clause, "theorem10", at_most=0).instance
    assert tenth.processing.tolist() == [[0, 1, 0, 0, 1, 0]]
    assert tenth.weight.tolist() == [[1, 0, 0, 0, 0, 1]]
    padded = from_formula(clause * 3, "theorem1_median", at_most=2).instance
    assert padded.due[3:].tolist() == [[6] * 6]


def test_the_false_literal_comes_first():
    reduction = from_formula([(1, 2)], "theorem1_average")
    assert reduction.assignment(["x1", "not_x1", "not_x2", "x2"]).tolist() == [False, True]
    with pytest.raises(ow.InputError, match="missing"):
        reduction.assignment([0, 1])


@pytest.mark.parametrize("k", [1, 2, 5])
def test_theorem_7_is_tight(k):
    instance, swapped = theorem7_tight(k), np.arange(2 * k) ^ 1
    assert naive.costs(instance, swapped, "max_tardiness").tolist() == [1] * k
    assert ow.solve(instance, "max_tardiness", "max").value == 1
    assert ow.solve(instance, "max_tardiness", "average").value == naive.close(1 / k)


@pytest.mark.parametrize(
    ("arguments", "at_most", "message"),
    [
        (([(1, 0)], "theorem10"), 0, "clause 0 holds 0"),
        (([(1,), (1.0,)], "theorem10"), 0, "clause 1 holds 1.0"),
        (([1, 2], "theorem10"), 0, "clause 0 must be a sequence"),
        (([], "theorem10"), 0, "no literals"),
        (([(1,)], "theorem3"), 0, "unknown construction"),
        (([(1,)], "corollary4"), None, "needs at_most"),
        (([(1,)], "corollary4"), 1, "below the 1 clauses"),
    ],
)
def test_a_bad_request_is_explained(arguments, at_most, message):
    with pytest.raises(ow.InputError, match=message):
        from_formula(*arguments, at_most=at_most)


def test_random_clauses_have_distinct_variables():
    formula = random_formula(4, 50, seed=1)
    assert formula == random_formula(4, 50, seed=1)
    assert [len({abs(x) for x in clause}) for clause in formula] == [3] * 50
    assert {x for clause in formula for x in clause} == {-4, -3, -2, -1, 1, 2, 3, 4}
    with pytest.raises(ow.InputError, match="width 3"):
        random_formula(2, 5)


def test_dimacs_clauses_may_span_lines():
    assert parse_dimacs("c note\np cnf 3 2\n1 -2\n 3 0 -1 0\n%\n0\n") == ((1, -2, 3), (-1,))
    with pytest.raises(ow.InputError, match="line 2"):
        parse_dimacs("p cnf 1 1\n1 x 0")
    with pytest.raises(ow.InputError, match="declares 2 clauses"):
        parse_dimacs("p cnf 1 2\n1 0")
