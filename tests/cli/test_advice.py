"""Each file gets a warning or a refusal. All its advice is followed, in Python and with flags."""

import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest

import owasched as ow
from tests.cli.running import run
from tests.io.formats.test_xlsx import workbook

JOBS = [["job", "p"], ["a", 1]]
# The rows, what the message says, and a field with its value after each piece of advice.
CASES = [
    ("job,setup duration,run duration / a,2,4", "parts", "processing", [6], [2, 4]),
    ("job,Setup time,Run time / a,2,4", "leave out", "processing", [6]),
    ("scenario,job,p setup,p run / x,a,2,4", "no processing", "processing", [2], [6]),
    ("job,Original Duration,Remaining Duration / a,9,4", "stages", "processing", [4], [9, 4]),
    ("job,p,earliest due,latest due / a,4,2,6", "window", "due", [6], [2, 6]),
    ("job,p cutting,p welding / a,2,4", "one time", "processing", [6], [2, 4]),
    ("job,p,Weight gross,Weight net / a,1,5,4", "quantities", "weight", [4], [5, 4]),
    ("job,p,due / a,1,6 / b,1,20270104", "as digits", "due", [6, 16]),
    ("job,p mean,p std / a,4,1", "--estimates", "processing", [4]),
    ("job,Mean (h),SD (h) / a,4,1", "read_estimates", "processing", [4]),
    ("job,p (min),p (max) / a,1,4 / b,2,3", "--estimates", "processing", [1, 2, 4, 3]),
    ("job,p,due mean,due sd / a,1,4,1", "statistics", "due", [4], [4, 1]),
    ("scenario,job,p / mean,a,4 / sd,a,1", "statistics", "processing", [4, 1]),
    ("job,p (h),due (dni) / a,1,4", "that is known", "due", [4]),
    ("job,Min,Max / a,1,4", "--estimates", "processing", [1, 4]),
    ("Task,Optimistic,Most likely,Pessimistic / a,2,3,6", "estimates", "processing", [2, 3, 6]),
    (
        "job,p low,p mode,p high,d low,d mode,d high / a,2,3,6,7,8,9",
        "estimates",
        "due",
        [7, 8, 9],
    ),
    ("job,p a,p b,p total / a,4,6,10", "sums up", "processing", [4, 6, 10]),
    (
        "job,p a,p b,p ab / a,4,6,10 / b,1,2,3 / c,2,2,4",
        "looks like a total",
        "processing",
        [4, 1, 2, 6, 2, 2],
        [4, 1, 2, 6, 2, 2, 10, 3, 4],
    ),
    ("job,p / a,4 / b,3 / Total,7", "holds totals", "processing", [4, 3, 7]),
    ("job,p / a,9 / b,9 / Sum,17", "may be the total", "processing", [9, 9], [9, 9, 17]),
    ("job,p / #N/A,4", "error value", "processing", [4]),
    ("job,p,Weight (kg) / a,4,1200", "no unit of importance", "weight", [1], [1200]),
    ("job,Duration (min/pc) / a,4", "no unit of time", "processing", [4]),
    ("job,p,due / a,4,20270104", "dates written as digits", "due", [16]),
    ("job,p,release / a,4,1799107200000", "milliseconds since 1970", "release", [16]),
    ("job,p,due / a,4,2027-01-05", "calendar date", "due", [40]),
    (
        "job,p,due / a,0.25,4 / b,0.125,5",
        "no order can be late",
        "processing",
        [6, 3],
        [0.25, 0.125],
    ),
    ("job,p,due / a,90,2 / b,60,3", "every job is late", "processing", [1.5, 1], [90, 60]),
    ("job,p / a,1:30", "clock time", "processing", [90]),
    ("job,p / a,1 day / b,2 h", "is in hours", "processing", [24, 2]),
    ("job,p (min),due (h) / a,30,2", "is in hours", "due", [120]),
    ("job\tp / a\t1.200 / b\t900", "may mean", "processing", [1200, 900], [1.2, 900]),
    ("scenario,job,p,prob / x,a,1,60% / y,a,1,20%", "up to 80%", "probability", [0.75, 0.25]),
    ("job,p,due / a,1,", "empty", "due", [np.inf]),
    ("job,p,release / a,1,", "empty", "release", [0]),
    ("job,p,Release / a,1,v2", "not a number", "processing", [1]),
    ("job,p / a,1 / a,2", "twice", "processing", [3]),
    ("Case,job,p / 1,a,1 / 2,b,2", "no row", "processing", [1, 2, 1, 2], [1, 2]),
    ("job,p,p a,p b / a,1,2,3", "for all scenarios", "processing", [1]),
    ("job,p,due date,deadline / a,1,2,3", "both stand", "due", [2]),
    (workbook(A=JOBS, B=[["Job", "Duration"], ["a", 2]]), "all hold", "processing", [1], [1, 2]),
]


def said(path, options):
    """The instance or None, and all that was said of it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            instance = ow.read(path, **options)
        except ow.InputError as error:
            return None, str(error)
    return instance, "\n".join(str(warning.message) for warning in caught)


def pieces_of(message):
    return re.findall("`(.*?)`", message)


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case[1])
def test_advice_works(tmp_path, case):
    content, complaint, field, *outcomes = case
    path = tmp_path / ("a.csv" if isinstance(content, str) else "a.xlsx")
    path.write_bytes(content.replace(" / ", "\n").encode() if path.suffix == ".csv" else content)
    command = ["convert", path, tmp_path / "out.json"]
    message, printed = said(path, {})[1], run(*command).err
    assert complaint in message and complaint in printed
    for options, flags, values in zip(
        pieces_of(message), pieces_of(printed), outcomes, strict=True
    ):
        instance, message = said(path, eval(f"dict({options})", {"inf": np.inf}))
        assert instance, message
        assert getattr(instance, field).ravel().tolist() == pytest.approx(values)
        assert all("ignored column" in line and "`" not in line for line in message.splitlines())
        assert run(*command, *shlex.split(flags)).code == 0
        assert ow.read(command[-1]) == instance


def test_every_option_that_a_message_names_is_a_flag():
    source = " ".join(path.read_text("utf-8") for path in Path(ow.io.__file__).parent.rglob("*.py"))
    named = set(re.findall(r"(?:[Uu]se|[Ss]et|with|in|Check) the (\w+) option", source))
    text = run("convert", "--help").out
    assert len(named) > 5 and all(f"--{name.replace('_', '-')}" in text for name in named)
    assert re.search(r"mean,\s+sum,", text)


@pytest.mark.parametrize(
    ("flags", "names", "times"),
    [
        ("processing=A,B", ("A", "B"), [1, 2]),
        ("processing=A+B,C", ("A+B", "C"), [3, 4]),
        ("processing:calm=C --column processing:storm=A", ("calm", "storm"), [4, 1]),
    ],
)
def test_the_column_flag_gives_scenarios(tmp_path, flags, names, times):
    (tmp_path / "a.csv").write_text("job,A,B,C\na,1,2,4")
    run("convert", tmp_path / "a.csv", tmp_path / "a.json", "--column", *flags.split())
    instance = ow.read(tmp_path / "a.json")
    assert (instance.scenario_names, instance.processing.ravel().tolist()) == (names, times)
