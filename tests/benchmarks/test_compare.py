import pytest

import owasched as ow
from benchmarks import cases, compare, peers, probes
from benchmarks.instances import build
from benchmarks.store import Store, contradictions


def answer(solver, bound, value, problem="one"):
    proved = bound == value
    return {"problem": problem, "solver": solver, "bound": bound, "value": value, "proved": proved}


def test_a_quick_run_fills_the_page_and_resumes(tmp_path, monkeypatch):
    published = compare.PAGE.read_bytes()
    arguments = ["ours", "--quick", "--results", str(tmp_path)]
    compare.main(arguments)
    page = tmp_path / "quick" / "performance.md"
    text = page.read_text(encoding="utf-8")
    assert text.count("not measured yet") == len(cases.PEERS) + 2  # and two use public data
    assert (page.parent / "images" / "scaling.png").exists()
    assert compare.PAGE.read_bytes() == published

    monkeypatch.setattr(probes, "run", lambda *request: pytest.fail("measured again"))
    compare.main(arguments)
    assert page.read_text(encoding="utf-8") == text


def test_a_wrong_answer_stops_the_page(tmp_path, monkeypatch):
    def wrong(seed, **family):
        record = probes.numpy_lawler(seed, **family)
        return record | {"value": record["value"] + 1}

    monkeypatch.setitem(probes.PROBES, "numpy_lawler", wrong)
    with pytest.raises(SystemExit, match="NumPy proves at least"):
        compare.main(["paper", "--quick", "--results", str(tmp_path)])
    assert not (tmp_path / "quick" / "performance.md").exists()


def test_contradictions():
    optimum = answer("a", 10, 10)
    assert not contradictions([optimum, answer("b", 9, 12), answer("c", 5, 5, "another")])
    for other in answer("b", 11, 11), answer("b", 11, 12), answer("b", 8, 9):
        assert len(contradictions([optimum, other])) == 1


@pytest.mark.parametrize("objective", ["max_tardiness", "weighted_completion"])
@pytest.mark.parametrize("criterion", ["max", "average", "median", "linear"])
def test_the_peers_model_has_our_optimum(objective, criterion, tmp_path):
    store = Store(tmp_path)
    store.measuring = True
    request = {"objective": objective, "criterion": criterion, "time_limit": 60}
    [run] = store("peer", solver="HiGHS", n=6, k=4, **request)
    optimum = ow.solve(build(0, 6, 4), objective, criterion).value
    assert run["proved"]
    assert (run["value"], run["bound"]) == pytest.approx((optimum, optimum))


def test_a_criterion_without_a_model_is_refused():
    with pytest.raises(ValueError, match="no model"):
        peers.formulate(build(0, 4, 2), "max_tardiness", "min")
