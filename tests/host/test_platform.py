"""One small request for each thing that another Python, Numba, SciPy or HiGHS could break.

`.ci/platforms.py` runs these from an empty kernel cache, so they compile as little as they can.
"""

import pytest

import owasched as ow
from owasched.engines.highs import Program
from owasched.solver import new_run
from tests import naive


@pytest.mark.parametrize(
    ("objective", "method"),
    [
        ("max_tardiness", "auto"),
        ("max_tardiness", "thresholds"),
        ("weighted_completion", "auto"),
        ("total_tardiness", "auto"),
    ],
)
def test_each_engine_compiles_and_agrees_with_enumeration(objective, method):
    instance = ow.generate.standard(6, 3, seed=1)
    criterion = "owa:3,2,1"
    result = ow.solve(instance, objective, criterion, method=method, threads=2)
    naive.check(instance, objective, criterion, result)


def test_highs_solves_an_integer_program():
    # The method `mip` would also compile most of its engine.
    program = Program(new_run(ow.Instance([1]), "weighted_completion", "max", False, None))
    columns = program.columns(2, 0, 10, cost=[3, 2])
    program.rows(columns, [[2, 1]], 2.5, 100)
    program.make_whole(columns)
    assert program.solve()
    assert list(program.solution().col_value) == pytest.approx([1, 1])


def test_a_plot_can_be_saved(tmp_path):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    instance = ow.example("workshop")
    ow.plot.gantt(instance, range(instance.n_jobs), ax=figure.subplots())
    figure.savefig(tmp_path / "gantt.svg")
    assert "gearbox" in (tmp_path / "gantt.svg").read_text("utf-8")
