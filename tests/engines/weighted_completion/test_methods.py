"""When each method applies."""

import pytest

import owasched as ow
from tests.engines.weighted_completion.cases import solve, standard

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize(
    ("method", "criterion", "changes", "regret", "reason"),
    [
        ("aggregate", "median", {}, False, "nonincreasing"),
        ("aggregate", "max", {}, True, "not regrets"),
        ("aggregate", "linear", {"probability": [1, 2, 3]}, False, "unequal probabilities"),
        ("lp_rounding", "median", {}, False, "Hurwicz"),
        ("lp_rounding", "max", {}, False, "both are uncertain"),
        ("lp_rounding", "max", {}, True, "not regrets"),
        ("lp_rounding", "cvar:0.2", {"probability": [1, 2, 3]}, False, "unequal probabilities"),
    ],
)
def test_a_theorem_says_what_it_does_not_cover(method, criterion, changes, regret, reason):
    with pytest.raises(ow.InputError, match=f"{reason}.*These do: auto"):
        solve(standard(5, 3, **changes), criterion, method=method, regret=regret)
