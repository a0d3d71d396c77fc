import json
import math
from dataclasses import replace

import pytest

from benchmarks import compare
from benchmarks.answers import answer, contradictions
from benchmarks.harness import page, report, store, workers
from benchmarks.harness.store import Effort, Store
from benchmarks.harness.table import Records, Section
from benchmarks.instances import cicirello, or_library
from benchmarks.sections import SECTIONS, kinds

RUN = kinds.solve("max_tardiness", "max", 40, 10, 10, 1)
RACE = kinds.race(RUN, [kinds.peer(RUN, "HiGHS", 30)], within=2, ahead=1)


def claim(solver, bound, value, problem="one"):
    return answer(problem, solver, value, bound, bound == value)


def took(*times):
    """Records of proofs in those times. A negative time stands for a run that ended unproved."""
    return Records(claim("a", 9 if t < 0 else 10, 10) | {"seconds": abs(t)} for t in times)


@pytest.fixture
def asked(monkeypatch):
    """Stands in for the processes: we prove in 1 s, and a peer needs 20 s."""
    calls = []

    class Worker:
        alive = True

        def __init__(self, source):
            pass

        def __call__(self, probe, seed, options):
            if probe == "load_kernels":
                return {}
            calls.append((probe, seed, limit := options["time_limit"]))
            return took(1 if probe == "solve" else 20 if limit > 20 else -limit)[0]

    monkeypatch.setattr(store, "Worker", Worker)
    return calls


def test_a_quick_run_fills_the_page_and_resumes(tmp_path, monkeypatch):
    published = compare.PAGE.read_bytes()
    sections = ["tardiness.search", "tardiness.minmax", "completion.gaps", "files"]
    arguments = [*sections, "--quick", "--results", str(tmp_path)]
    compare.main(arguments)
    written = tmp_path / "quick" / "performance.md"
    text = written.read_text(encoding="utf-8")
    assert "## Maximum tardiness" in text
    assert "## Many scenarios" not in text
    assert "target" not in text
    assert compare.PAGE.read_bytes() == published

    monkeypatch.setattr(store, "Worker", lambda source: pytest.fail("measured again"))
    compare.main(arguments)
    assert written.read_text(encoding="utf-8") == text

    results = tmp_path / "quick" / "results.jsonl"
    key, record = json.loads(results.read_text().splitlines()[1])
    wrong = record | {"solver": "faulty", "value": record["value"] + 1}
    results.write_text(f"{results.read_text()}\n{json.dumps([key + ' ', wrong])}\n[cut sho")
    written.unlink()
    with pytest.raises(SystemExit, match="faulty proves at least"):
        compare.main(arguments)
    assert not written.exists()


def test_contradictions():
    optimum = claim("a", 10, 10)
    assert not contradictions([optimum, claim("b", 9, 12), claim("c", 5, 5, "another")])
    for other in claim("b", 11, 11), claim("b", 11, 12), claim("b", 8, 9):
        assert len(contradictions([optimum, other])) == 1


def test_a_row_states_the_seeds_and_limits_that_it_had(tmp_path, asked):
    def run(**effort):
        asked.clear()
        kept = Store(tmp_path, Effort(**effort))
        kept.measure(RACE)
        [found] = report.measured(kept, [RACE])
        return found.effort, found.reduced

    assert Store(tmp_path, Effort(2, 5)).estimate([RACE]) == (12, 30)
    assert run(seeds=2, cap=5) == ("2 seeds, limit 10 s, peers 5 s", True)
    assert run(seeds=3, cap=4) == ("3 seeds, limit 10 s, peers 4 s to 5 s", True)
    assert asked == [("solve", 2, 10), ("peer", 2, 4)]
    assert run() == ("5 seeds, limit 10 s, peers 30 s, **not in one run**", False)
    assert len(asked) == 7
    apart = "1 seed, limit 10 s, peers 30 s, **not in one run**"
    assert run(seeds=1, redo=("ours",)) == (apart, True)
    assert asked == [("solve", 0, 10)]
    assert run(redo=("ours", "peers")) == ("5 seeds, limit 10 s, peers 30 s", False)


def test_one_seed_without_a_proof_is_never_called_proved():
    finding = kinds.proof(RUN, 2).judge(took(1, 1, -10, 1, 1))
    assert finding.measured == "1 of 5 unproved (gap 10%), the rest 1 s"
    assert finding.unproved
    assert not kinds.proof(RUN, 2).judge(took(-1, -1, 1)).met


@pytest.mark.parametrize(
    ("ours", "peer", "text", "met", "lost"),
    [
        (1, 20, "proved in 1 s: 20× as fast", True, False),
        (1, -5, "proved in 1 s: over 5× as fast", True, False),
        (1, 0.25, "proved in 1 s: 4× as slow", False, True),
        (8, -5, "proved in 8 s", False, False),
        (-10, 20, "unproved, gap 10%", False, True),
        (-10, -30, "unproved, gap 10%", False, False),
    ],
)
def test_a_race(ours, peer, text, met, lost):
    finding = RACE.judge(took(ours), took(peer))
    assert (finding.measured, finding.met, finding.lost) == (text, met, lost)


def test_a_loss_is_shown_though_its_row_is_not(tmp_path, asked):
    slow = replace(kinds.peer(RUN, "HiGHS", 30), who="ours, say")
    rows = [RACE, kinds.race(slow, [replace(RUN, who="HiGHS")])._replace(work="the lost one")]
    kept = Store(tmp_path, Effort())
    for row in rows:
        kept.measure(row)
    page.write(kept, [Section("name", rows, "Heading")], compare.PAGE, tmp_path / "page.md")
    text = (tmp_path / "page.md").read_text("utf-8")
    assert "| the lost one | proved in 20 s: 20× as slow |" in text.partition("a peer does")[2]
    assert "## Heading" not in text


def test_every_row_has_a_name_of_its_own_and_a_price(tmp_path):
    kept = Store(tmp_path, Effort())
    for section in SECTIONS:
        assert len({row.work for row in section.rows}) == len(section.rows), section.name
        assert 0 < kept.estimate(section.rows)[0] < math.inf


def test_the_baseline_is_the_owasched_that_its_process_imports(tmp_path):
    (package := tmp_path / "src" / "owasched").mkdir(parents=True)
    (package / "__init__.py").write_text("raise SystemExit")
    worker = workers.Worker(workers.source_of(str(tmp_path), tmp_path))
    with pytest.raises(workers.Failed, match="died"):
        worker("read_csv", 0, {"n": 2, "k": 2})
    with pytest.raises(workers.Failed, match="neither"):
        workers.source_of("no-such-commit", tmp_path)


def test_a_split_instance_keeps_the_published_one(data_dir):
    (whole, value), (split, share) = or_library(26, 40, 1), or_library(26, 40, 10)
    assert value == 10 * share == float((data_dir / "wtopt40.txt").read_text().split()[6])
    assert (split.weight.sum(axis=0) == whole.weight[0]).all()
    assert (split.processing == whole.processing).all()


def test_ten_seeds_of_cicirellos_instances_are_all_of_them(data_dir):
    published = [*map(float, (data_dir / "wtsds" / "optima.txt").read_text().split())]
    for part, optima in ("loose", published[:40]), ("tight", published[40:]):
        cases = range(len(optima))
        assert sorted(cicirello(case, part, 1)[1] for case in cases) == sorted(optima)


def test_rows_that_were_not_measured_again_stay_on_the_page(tmp_path):
    empty = store.Store(tmp_path, store.Effort())
    page.write(empty, compare.SECTIONS, compare.PAGE, tmp_path / "page.md")
    before, after = (
        [line for line in path.read_text("utf-8").splitlines() if line.startswith("| ")]
        for path in (compare.PAGE, tmp_path / "page.md")
    )
    assert sorted(after) == sorted(before)
