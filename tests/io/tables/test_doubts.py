"""What is no scenario or has the wrong unit is doubted, and what is clean is not."""

import numpy as np
import pytest

from owasched.io import InputWarning


def two_columns(role, labels):
    time = "" if role == "p" else ",p"
    header = ",".join(f"{role}_{label}" for label in labels.split(","))
    return f"job,{header}{time}\na,1,3{time and ',2'}\nb,2,5{time and ',4'}"


@pytest.mark.parametrize(
    ("role", "labels", "doubt"),
    [
        *(("p", x, "parts") for x in ("wash,dry", "step 1,step 2", "opA,opB", "base,buffer")),
        ("p", "Rüsten,Fertigung", "parts"),
        ("p", "machine setup,machine run", "parts"),
        ("p", "used,left", "stages"),
        ("p", "p50,p90", "statistics"),
        *(("p", labels, "--estimates") for labels in ("min,max", "avg,se", "mean,var")),
        *(("due", labels, "window") for labels in ("von,bis", "lower,upper", "first,last")),
        ("due", "mean,sd", "statistics"),
        ("weight", "early,late", "quantities"),
        ("weight", "kg,lb", "no unit of importance"),
    ],
)
def test_labels_that_are_no_alternatives(load, role, labels, doubt):
    with pytest.warns(InputWarning, match=doubt):
        load(two_columns(role, labels))


@pytest.mark.parametrize(
    "labels",
    [
        "run 1,run 2",
        "machine A,machine B",
        "dry,humid",
        "low,high",
        "Anna,Ben",
        "base,delay",
        "l,h",
        "plan,tool error",
    ],
)
def test_labels_of_scenarios(load, labels):
    assert load(two_columns("p", labels)).n_scenarios == 2


@pytest.mark.parametrize(("role", "labels"), [("due", "on time,late"), ("weight", "g,b")])
def test_one_telling_word_is_not_enough(load, role, labels):
    assert load(two_columns(role, labels)).n_scenarios == 2


def test_an_average_between_good_and_bad_is_a_scenario(load):
    assert load("job,p good,p average,p bad\na,3,4,5\nb,2,4,6").n_scenarios == 3


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("job,p_xa,p_yo a,1,30 b,5,20 c,2,45 d,5,18 e,3,60", "parts"),
        ("job,p_ab,p_1,p_2 a,9,4,5 b,12,5,7", "'p_ab' looks like a total"),
        ("job,p_1,p_2,p_expected a,4,6,5 b,5,9,7", "'p_expected' looks like a total or mean"),
        ("scenario,job,p mean,a,4 sd,a,1", "statistics"),
        ("scenario,job,p setup,a,1 run,a,4", "parts"),
        ("scenario,job,p x,a,1 y,a,3 Average,a,2", r"holds totals \('Average'\)"),
        ("job,p,w ,h,kg a,4,6", "no unit of importance"),
        ("job,p_a,p_b,w_a,w_b ,,,kg,kg a,4,6,1,2", "no unit of importance"),
        ("job,p,w(Kilogramm) a,4,6", "no unit of importance"),
        ("job,p(h),due(KW) a,4,6", "no unit of time"),
        ("job,p(godz),due(dni) a,4,6", "no unit that is known"),
        ("scenario,job,processing,due,weight x,a,4,46391,1 x,b,3,46395,1", "day numbers"),
    ],
)
def test_other_doubts(load, text, doubt):
    with pytest.warns(InputWarning, match=doubt):
        load(text.replace(" ", "\n"))


@pytest.mark.parametrize("units", ["-,min,h,-", "Unit,[min],[h],[-]", ",Minuten,Stunden,€/h"])
def test_a_row_of_units(load, units):
    instance = load(f"job,p,due,w\n{units}\na,30,2,1", unit="hours")
    assert (instance.processing.tolist(), instance.due.tolist()) == ([[0.5]], [[2]])


@pytest.mark.parametrize("names", ["J1 J2 J3 J4 J5 J6", "cut weld paint pack mill ship"])
@pytest.mark.parametrize("labels", ["1 2 3", "Anna Ben Cy"])
def test_sums_by_chance_are_not_doubted(load, names, labels):
    random = np.random.default_rng(0)
    for n, k in [(3, 1), (4, 1), (5, 1), (2, 3), (3, 2), (3, 3)] * 15:
        times = random.integers(1, 6, (n, k))
        header = ",".join(f"p_{label}" for label in labels.split()[:k]) if k > 1 else "p"
        rows = (",".join(map(str, [j, *p])) for j, p in zip(names.split(), times, strict=False))
        assert (load("\n".join([f"job,{header}", *rows])).processing == times.T).all()
