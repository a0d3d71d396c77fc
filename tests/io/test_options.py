import numpy as np
import pytest

import owasched as ow
from owasched.io import InputWarning
from tests.io.samples import LONG, SHOP

GAPS = "scenario,job,p,w\nx,a,1,1\nx,b,7,2\ny,a,5,3\ny,b,7,2\nz,c,9,4\n"


def test_columns_under_other_names(load):
    text = "Fall,Auftrag,Dauer,Termin,Gewicht,Vorgänger\n" + LONG.partition("\n")[2]
    roles = LONG.partition("\n")[0].split(",")
    headers = ["Fall", "auftrag", "Dauer", "Termin", "Gewicht", "Vorgänger"]
    assert load(text, columns=dict(zip(roles, headers, strict=True))) == SHOP
    assert load(text, columns=dict(zip(headers, roles, strict=True))) == SHOP


def test_the_columns_option_overrules_headers(load):
    with pytest.warns(InputWarning, match="ignored columns 'processing', 'due'"):
        instance = load("job,processing,due,w\na,1,2,3", columns={"processing": "w", "due": None})
    assert instance == ow.Instance([3], job_names=["a"])


@pytest.mark.parametrize(("rule", "a"), [("mean", 3), ("min", 1), ("max", 5)])
def test_fill_from_the_jobs_other_rows(load, rule, a):
    instance = load(GAPS, fill={"processing": rule, "weight": 0})
    assert instance.processing.tolist() == [[1, 7, 9], [5, 7, 9], [a, 7, 9]]
    assert instance.weight.tolist() == [[1, 2, 0], [3, 2, 0], [0, 0, 4]]


def test_fill_keeps_a_constant_and_will_not_guess_the_rest(load, refusal):
    instance = load(GAPS.replace("y,a,5", "y,a,1"), fill={"weight": 0})
    assert instance.processing.tolist() == [[1, 7, 9]] * 3
    assert "'z', and its processing varies from 1 to 5" in refusal(GAPS, fill={"weight": 0})


def test_fill_covers_empty_cells_of_its_own_column(load, refusal):
    assert load("job,p,d\na,1,\nb,2,5", fill={"due": np.inf}).due.tolist() == [[np.inf, 5]]
    assert load("job,p1,p2\na,4,", fill={"processing": "max"}).processing.tolist() == [[4], [4]]
    assert "column 'p': the cell is empty" in refusal("job,p,d\na,,1", fill={"due": 0})
    assert "'a' has no due in any scenario" in refusal("job,p,d\na,1,", fill={"due": "mean"})


@pytest.mark.parametrize(
    ("rule", "time", "due"),
    [
        ("max", 9, 30),
        ("min", 1, 10),
        ("mean", 4, 20),
        ("sum", 12, 10),
        ("first", 2, 30),
        ("last", 1, 10),
    ],
)
def test_repeats_combine_rows(load, rule, time, due):
    instance = load("job,p,d\na,2,\nb,5,\na,9,30\na,1,10", repeats=rule, fill={"due": 77})
    assert instance == ow.Instance([time, 5], [due, 77], job_names=["a", "b"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"due": "Termin"}}, "gives 'Termin' for due, but no columns have that"),
        ({"columns": {"length": "x"}}, "must be one of 'scenario', 'job'"),
        ({"columns": ["job"]}, "columns must be a mapping"),
        ({"columns": {"job": ["a", "b"]}}, "one header for job"),
        ({"columns": {"due": ["due", "weight"]}}, "has a scenario column"),
        ({"fill": 0}, "fill must be a mapping"),
        ({"fill": {"weight": -1}}, "fill for weight must be a finite number"),
        ({"fill": {"due": np.nan}}, "fill for due must be a number"),
        ({"fill": {"due": 0}, "columns": {"due": None}}, "the table has no such column"),
        ({"repeats": "any"}, "repeats must be one of"),
        ({"decimal": ".,"}, "decimal must be one of"),
        ({"delimiter": ",,"}, "the delimiter must be one character"),
        ({"encoding": "klingon"}, "the encoding 'klingon' is unknown"),
        ({"encoding": "ascii"}, "line 2 is not ascii"),
        ({"format": "xls"}, "format must be one of"),
        ({"sheet": "a"}, "the sheet option does not apply to the csv format"),
    ],
)
def test_a_wrong_option_is_refused(refusal, options, message):
    assert message in refusal(LONG, **options)


def test_the_format_option_overrules_the_extension(load, refusal):
    assert "set the format option" in refusal(LONG, "jobs.dat")
    assert "save it as .xlsx" in refusal(LONG, "jobs.xls")
    assert load(LONG, "jobs.dat", format="csv") == SHOP


def test_a_path_that_is_no_file(tmp_path):
    for kind in (ow.InputError, FileNotFoundError):
        with pytest.raises(kind, match=r"lost\.csv: no such file"):
            ow.read(tmp_path / "lost.csv")
    with pytest.raises(ow.InputError, match="cannot be read"):
        ow.read(tmp_path)


def test_a_test_history(data_dir):
    with pytest.warns(InputWarning, match="ignored columns 'Id', 'CalcPrio'"):
        history = ow.read(
            data_dir / "iofrol.csv",
            columns={"scenario": "Cycle", "job": "Name", "weight": "Verdict"},
            fill={"weight": 0},
            repeats="max",
        )
    assert history.n_jobs == 1941
    assert (history.weight.sum(axis=1) >= 20).sum() == 94
    assert (history.processing[:, history.job_names.index("78082")] == 57262).all()
