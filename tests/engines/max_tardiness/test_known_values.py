import pytest

import owasched as ow

T = "max_tardiness"

# OR-Library's wt40 instances 61 to 65 as five scenarios, and the first three of them.
KNOWN = [
    ("max", "lawler", 7270, 5301),
    ("min", "lawler", 1454, 1454),
    ("hurwicz:0.5", "breakpoints", 5521.5, 4573.5),
    ("kth:2", "subsets", 5976, 2952),
    ("median", "subsets", 4335, 2952),
    ("average", "thresholds", 6126.4, 13324 / 3),
    ("linear", "thresholds", 102029 / 15, 14120 / 3),
]


@pytest.mark.parametrize(("spec", "method", "of_five", "of_three"), KNOWN)
def test_wt40(data_dir, spec, method, of_five, of_three):
    five = ow.read(data_dir / "wt40_61-65.csv")
    three = ow.Instance(five.processing[:3], five.due[:3], five.weight[:3])
    cases = [(five, "auto", of_five), (three, "auto", of_three), (three, method, of_three)]
    if method != "thresholds":
        cases.append((five, method, of_five))
    for instance, chosen, value in cases:
        result = ow.solve(instance, T, spec, method=chosen)
        assert (result.status, result.value) == ("optimal", pytest.approx(value, rel=1e-14))
