import datetime
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import owasched as ow

NAMES = ["cut", "weld", "paint"]
POINTS = ([1, 2, 3], [2, 4, 3], [6, 9, 3])
ROWS = "\ncut,1,2,6\nweld,2,4,9\npaint,3,3,3\n"


@pytest.fixture
def read(tmp_path):
    def read(text, warning=None, **options):
        path = tmp_path / "jobs.csv"
        path.write_text(text, "utf-8")
        if warning:
            with pytest.warns(ow.InputWarning, match=warning):
                return ow.read_estimates(path, **options)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return ow.read_estimates(path, **options)

    return read


@pytest.mark.parametrize(
    "header",
    [
        "job,optimistic,most likely,pessimistic",
        "Task,Low,Mode,High",
        "name,min,likely,max",
        "Activity,Best case,Most Likely Time,Worst case",
        "job,duration_min,duration_likely,duration_max",
        "job,p (min),p (likely),p (max)",
        "job,Optimistic Hours,Most Likely Hours,Pessimistic Hours",
        "job,Optimistic Dur.,Most Likely Dur.,Pessimistic Dur.",
        "Activity,a,m,b",
        "Activity,O,M,P",
        "Refit plan\n\nJob,Duration,,\n,Optimistic,Likely,Pessimistic",
    ],
)
@pytest.mark.parametrize("unit", [None, "hours"])
def test_three_points(read, header, unit):
    assert read(header + ROWS, unit=unit) == ow.Estimates(ow.PERT(*POINTS), job_names=NAMES)


def test_the_distribution_can_be_chosen(read):
    text = "job,high,low,mode\ncut,6,1,2\nweld,9,2,4\npaint,3,3,3\n"
    assert read(text, distribution="Triangular").processing == ow.Triangular(*POINTS)
    uniform = read(text, "ignored column 'mode'", distribution="uniform", correlation=0.4)
    assert (uniform.processing, uniform.correlation) == (ow.Uniform(POINTS[0], POINTS[2]), 0.4)
    assert read("job,min,max\ncut,1,2\n").processing == ow.Uniform([1], [2])


def test_columns_can_be_named(read):
    columns = {"job": "Was", "low": "Gut (min)", "mode": "Normal", "high": "Schlecht"}
    text = "Was;Gut;Normal;Schlecht\ncut;30;1,5;2\n"
    assert read(text, columns=columns, unit="hours").processing == ow.PERT([0.5], [1.5], [2])


def test_what_a_textbook_derives_is_left_out(read):
    text = "job,optimistic,most likely,pessimistic,expected,variance\ncut,1,2,9,3,1.78\n"
    assert read(text, "ignored columns 'expected', 'variance'").processing == ow.PERT([1], [2], [9])
    text = "job,optimistic,expected,pessimistic\ncut,1,2,9\n"
    assert read(text, "'expected' was taken for the most likely").processing == ow.PERT(
        [1], [2], [9]
    )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("job,mean,sd\ncut,4,1\nweld,8,0\n", {}),
        ("job,Std. Dev.,Average\ncut,1,4\nweld,0,8\n", {}),
        ("job,duration,std\ncut,4,1\nweld,8,0\n", {}),
        ("job,Duration (min),SD (min)\ncut,240,60\nweld,480,0\n", {"unit": "hours"}),
        ("job,mean_min,sd\ncut,240,60\nweld,480,0\n", {"unit": "hours"}),
        ("job,mean (h),sd (min)\ncut,4,60\nweld,8,0\n", {"unit": "hours"}),
        ("job,mean,sd\ncut,4:00,60 min\nweld,8:00,0\n", {"unit": "hours"}),
        ("job,mean,cv\ncut,4,0.25\nweld,8,0\n", {}),
        ("job,mean (min),cv\ncut,240,25%\nweld,480,0\n", {"unit": "hours"}),
        ("job,mean,CV (%)\ncut,4,25\nweld,8,0\n", {}),
        ("job;mean;cv\ncut;4;0,25\nweld;8;0\n", {}),
        ("job,mean (min),variance\ncut,240,3600\nweld,480,0\n", {"unit": "hours"}),
    ],
)
def test_a_mean_and_a_spread(read, text, options):
    assert read(text, **options).processing == ow.Lognormal([4, 8], [1, 0])


def test_a_cv_that_looks_like_a_percentage_is_doubted(read):
    read("job,mean,cv\ncut,4,25\n", "job 'cut': a cv of 25 is 2500%")


def test_a_row_for_each_observation(read):
    text = "job,duration,due,after\ncut,3,9,\nweld,5,12,cut\ncut,1,,\nweld,,12,\nweld,7,12,cut\n"
    expected = ow.Estimates(ow.Observed([[1, 3], [5, 7]]), [9, 12], None, [(0, 1)], NAMES[:2])
    assert read(text) == expected
    text = "job,Duration (min),scenario\ncut,60,a\ncut,90,b\nweld,30,a\n"
    found = read(text, "ignored column 'scenario'", unit="hours")
    assert found.processing == ow.Observed([[1, 1.5], [0.5]])


def test_two_spellings_of_one_job_are_doubted(read):
    read("job,duration\ncut,3\nCut,4\ncut,5\n", "'cut' and 'Cut' were read as two jobs")


def test_a_column_for_each_observation(read):
    text = "job,duration 1,duration 2,duration 3\ncut,3,1,\nweld,5,7,6\n"
    assert read(text).processing == ow.Observed([[1, 3], [5, 6, 7]])
    read("job,duration\ncut,3\nweld,4\n", "nothing is uncertain")


def test_the_other_columns_are_read_as_in_any_table(read):
    text = (
        "ID,Task,low_days,likely_days,high_days,Deadline,Not before,Weight,Predecessors\n"
        "1,cut,0.5,1,2,2027-01-05,2027-01-04,2,\n"
        "2,weld,0,90 min,3,2027-01-11 10:00,2027-01-05,1,1\n"
    )
    calendar = {"start": "2027-01-04 08:00", "working_hours": "Mon-Fri 08:00-16:00"}
    assert read(text, unit="hours", **calendar) == ow.Estimates(
        ow.PERT([4, 0], [8, 1.5], [16, 24]), [16, 42], [2, 1], [(0, 1)], NAMES[:2], [0, 8]
    )


@pytest.mark.parametrize(
    "text",
    [
        f"job,low,mode,high{ROWS}Total,6,9,18\n",
        "job,mean,sd\ncut,2,3\nweld,4,4\npaint,3,0\nTotal,9,5\n",
        "job,mean,cv\ncut,2,0.3\nweld,4,0.4\npaint,3,0\nTotal,9,\n",
        "job,duration\ncut,2\nweld,4\ncut,5\npaint,3\nTotal,14\n",
    ],
)
def test_a_total_is_no_job(read, text):
    assert read(text, "holds totals").job_names == tuple(NAMES)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("job,low,mode,high\ncut,1,2,3\nweld,5,4,9\n", {}, "job 'weld': its low, 5, is above its"),
        ("job,low,mode,high\nweld,-1,4,9\n", {}, "row 2, column 'low': job 'weld': it is -1"),
        ("job,low,mode,high\nweld,1,,9\n", {}, "job 'weld': the cell is empty"),
        ("job,low,mode,high\nweld,1,2,3\nweld,1,2,3\n", {}, "job 'weld' appears twice"),
        ("job,mean,sd\ncut,1,1\nweld,4,-1\n", {}, "column 'sd': job 'weld': .* cannot be negative"),
        ("job,mean,cv\ncut,1,1\nweld,4,-1\n", {}, "job 'weld': it is -1, but cv cannot be"),
        ("job,mean,sd\ncut,1,1\nweld,4,\n", {}, "job 'weld': the cell is empty. Write 0"),
        ("job,mean (h),sd (min)\ncut,1,1\n", {}, "Convert them with"),
        ("job,mean,sd\ncut,1,1\ncut,2,1\n", {"repeats": "sum"}, "cannot combine spreads"),
        ("job,duration\ncut,1\ncut,2\nweld,\n", {}, "job 'weld': it has no observation"),
        ("job,duration,due\ncut,1,5\ncut,2,6\n", {}, "job 'cut': it differs from that in row 3"),
        ("job,min,average,max\ncut,1,2,3\n", {}, "If it is the most likely time, use"),
        ("job,low,high\ncut,1,2\n", {"distribution": "pert"}, "pert needs a low, a likely and"),
        ("job,gut,schlecht\ncut,1,2\n", {}, "The parts of an estimate are named as in"),
        ("mean,sd\n1,2\n", {}, "no job column"),
        ("job,mean,tolerance\ncut,1,2\n", {}, "an estimate needs"),
        ("job,duration,pessimistic\ncut,1,2\n", {}, "an estimate needs"),
        ("job,low,optimistic,high\ncut,1,1,2\n", {}, "both stand for the low"),
        ("job,low,high,due low,due high\ncut,1,2,3,4\n", {}, "only the times .* may be estimates"),
        ("job,low,high\ncut,1,2\n", {"distribution": "normal"}, "distribution must be one of"),
        ("job,low,high\ncut,1,2\n", {"columns": {"mode": "Usual"}}, "'Usual' for mode"),
        ("job,low,high\ncut,1,2\n", {"correlation": 2}, "correlation must be"),
        ("job,low,high\ncut,1,2\n", {"colour": 2}, "the colour option does not apply"),
    ],
)
def test_errors_name_the_job_and_the_cause(read, text, options, message):
    with pytest.raises(ow.InputError, match=message):
        read(text, **options)


def test_a_file_of_scenarios_is_refused(tmp_path):
    ow.write(ow.example(), tmp_path / "jobs.npz")
    with pytest.raises(ow.InputError, match="it holds scenarios"):
        ow.read_estimates(tmp_path / "jobs.npz")


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    span = datetime.timedelta(hours=1.5)
    for row in (["Plan"], [], ["Job", "Low", "Likely", "High", "Due"]):
        book.active.append(row)
    book.active.append(["cut", 1, span, 4, datetime.datetime(2027, 1, 4)])
    book.save(tmp_path / "jobs.xlsx")
    with warnings.catch_warnings(action="ignore"):
        found = ow.read_estimates(tmp_path / "jobs.xlsx", unit="hours", start="2027-01-04 08:00")
    assert found == ow.Estimates(ow.PERT([1], 1.5, 4), due=16, job_names=["cut"])


def test_data_frames():
    frame = pd.DataFrame(np.transpose(POINTS), index=NAMES, columns=["low", "mode", "high"])
    assert ow.read_estimates(frame) == ow.Estimates(ow.PERT(*POINTS), job_names=NAMES)
    history = pd.DataFrame(
        {
            "job": ["cut", "cut", "weld"],
            "duration": pd.to_timedelta([30, 90, 60], "min"),
            "due": pd.to_datetime(["2027-01-04 10:00", None, "2027-01-04 11:00"]),
        }
    )
    found = ow.read_estimates(history, unit="hours", start="2027-01-04 08:00")
    assert found == ow.Estimates(ow.Observed([[0.5, 1.5], [1]]), [2, 3], job_names=NAMES[:2])


def test_a_column_between_low_and_high_is_not_passed_over(read):
    assert read("job,low,typical,high" + ROWS, "'typical' was taken").processing == ow.PERT(*POINTS)
    with pytest.raises(ow.InputError, match="'Plan' stands beside"):
        read("job,low,Plan,high" + ROWS)


def test_a_variance_and_a_standard_error_are_no_sd(read):
    assert read("job,mean,var\ncut,4,9").processing == ow.Lognormal([4], [3])
    with pytest.raises(ow.InputError, match="a mean with an sd"):
        read("job,mean,SE\ncut,4,1")


@pytest.mark.parametrize(
    ("header", "level"),
    [
        ("P10,P50,P90", 0.1),
        ("p05 (h),p50,p95", 0.05),
        ("Duration P20,Median duration,Duration P80", 0.2),
        ("10%,50%,90%", 0.1),
        ("25th percentile,50th percentile,75th percentile", 0.25),
        ("0.1,0.5,0.9", 0.1),
        ("10th,50th,90th", 0.1),
        ("Low (P10),Likely (P50),High (P90)", 0.1),
        ("Duration low (P10),Duration median (P50),Duration high (P90)", 0.1),
        ("Best case (5%),Median,Worst case (95%)", 0.05),
        ("Lower quartile,Median,Upper quartile", 0.25),
    ],
)
def test_percentiles(read, tmp_path, header, level):
    times = ow.Percentiles(dict(zip((level, 0.5, 1 - level), POINTS, strict=True)))
    assert read(f"job,{header}{ROWS}").processing == times
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((ow.InputWarning, ow.InputError), match="read_estimates"):
            ow.read(tmp_path / "jobs.csv")


def test_what_is_not_three_percentiles(read):
    assert isinstance(read("job,p1,p2,p3" + ROWS).processing, ow.Observed)
    assert isinstance(read("job,P10,P20,P30" + ROWS).processing, ow.Observed)
    with pytest.raises(ow.InputError, match=r"look like percentiles\. Three are needed"):
        read("job,P50,P80,P95" + ROWS)
    with pytest.raises(ow.InputError, match=r"'cut'.*its P10, 3, is above its P50"):
        read("job,P10,P50,P90\ncut,3,2,4")
    named = read("job,x,y,z" + ROWS, columns={"p10": "x", "P50": "y", "p90": "z"})
    assert named == read("job,P10,P50,P90" + ROWS)


def test_the_parts_of_an_estimate_share_a_unit(read):
    for header in ("Best (min),Likely,Worst", "best,likely,worst_mins"):
        assert read(f"job,{header}\na,30,45,60", unit="hours").processing == ow.PERT([0.5], 0.75, 1)
    assert read("job,mean,sd (min)\na,60,30", unit="hours").processing == ow.Lognormal([1], [0.5])
    read("job,Best (min),Likely (h),Worst\na,30,1,2", "'Worst' has no unit", unit="hours")


def test_a_lone_likely_time_is_certain(read):
    text = "job,Min (min),Likely (h),Max (h)\na,60,2,3\nb,,4,"
    assert read(text, unit="hours").processing == ow.PERT([1, 4], [2, 4], [3, 4])
    with pytest.raises(ow.InputError, match=r"'Max \(h\)': job 'b': the cell is empty"):
        read(text.replace("b,,", "b,60,"), unit="hours")


def test_a_fixed_time_is_added_to_an_estimate(read):
    text = "job,Setup (min),low (h),mode,high\na,30,1,2,3\nb,15,,4,"
    columns = {"low": "Setup (min)+low (h)", "mode": "Setup (min)+mode", "high": "Setup (min)+high"}
    found = read(text, columns=columns, unit="hours").processing
    assert found == ow.PERT([1.5, 4.25], [2.5, 4.25], [3.5, 4.25])
    found = read("job,Setup,mean,cv\na,1,4,0.5", columns={"mean": "Setup + mean"}).processing
    assert found == ow.Lognormal([5], [2])


def test_cases_of_one_procedure_are_not_joined_in_silence(read):
    text = "Case,Job,Duration\n1,hip,75\n2,hip,80\n3,knee,60"
    with pytest.warns(ow.InputWarning, match="ignored column 'Case'"):
        read(text, "row 2 and row 3 were joined as observations of 'hip'.*'job': 'Case'")


PAST = "Date,Procedure,Booked (min),Actual (min)\n1,hip,60,90\n2,Hip ,60,30\n3,knee,9,45\n4,eye,,?"


@pytest.mark.parametrize(
    ("header", "row", "warning"),
    [
        ("Time,Minutes", "08:00,60", None),
        ("Actual start time,Duration", "08:00,1:00", None),
        ("Actual start,Booked (min),Actual", "0800,45,60", None),
        ("Actual cost,Minutes", "900,60", None),
        ("Cost,Booked (min)", "900,60", r"'Booked \(min\)' was taken for the past times"),
        ("Time", "1:00", "'Time' was taken for the past times"),
        ("Minutes,Count", "60,9", "ignored column 'Count', so each row counts once"),
    ],
)
def test_which_column_of_a_history_holds_the_times(read, tmp_path, header, row, warning):
    (past := tmp_path / "past.csv").write_text(f"Procedure,{header}\nhip,{row}\n")
    found = read("Procedure\nhip", warning, history=past, by="Procedure", unit="minutes")
    assert found.processing == ow.Observed([[60]])


def test_a_past_time_of_zero_is_doubted(read):
    past = pd.DataFrame({"Procedure": "hip", "Minutes": [60, 0]})
    found = read("Procedure\nhip", "has a time of 0", history=past, by="Procedure")
    assert found.processing == ow.Observed([[60, 0]])


def test_a_list_is_joined_to_a_history(read, tmp_path):
    (past := tmp_path / "past.csv").write_text(PAST)
    today = "Case,Procedure,Due (h)\na,knee,1\nb,hip,2\nc,hip,4\n"
    times = ow.Observed([[0.75], [1.5, 0.5], [1.5, 0.5]])
    expected = ow.Estimates(times, [1, 2, 4], job_names=["a", "b", "c"])
    for history in (past, pd.read_csv(past)):
        assert read(today, history=history, by="procedure", unit="hours") == expected
    book = openpyxl.Workbook()
    for sheet, text in ((book.active, today), (book.create_sheet("Past"), PAST)):
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "a.xlsx")
    options = {"history": "Past", "by": "Procedure", "unit": "hours"}
    assert ow.read_estimates(tmp_path / "a.xlsx", **options) == expected
    (twin := tmp_path / "twin.csv").write_text(PAST.replace("Hip ", "hip."))
    read(today, "ignored the times of 'hip.'", history=twin, by="Procedure", unit="hours")
    booked = read(
        "Procedure\nknee", history=past, by="Procedure", columns={"processing": "Booked (min)"}
    )
    assert booked == ow.Estimates(ow.Observed([[9]]), job_names=["knee"])


@pytest.mark.parametrize(
    ("today", "options", "message"),
    [
        ("job,Procedure\na,hip\nb,toe", {}, "job 'b': the history has no time of 'toe'"),
        ("job,Procedure\na,hip\nb,", {}, "job 'b' needs a name here"),
        ("job,Procedure\na,eye", {}, r"past\.csv: row 5, column 'Actual \(min\)': '\?' is not"),
        ("job,Kind\na,hip", {}, "names 'Procedure', but no column has that header"),
        ("job,Kind\na,hip", {"by": "Kind"}, r"past\.csv: the by option names 'Kind'"),
        ("job,Procedure\na,hip", {"by": None}, "and the column that joins it"),
        ("job,Procedure\na,hip", {"distribution": "pert"}, "a history gives observed times"),
    ],
)
def test_faults_in_joining_a_history(read, tmp_path, today, options, message):
    (past := tmp_path / "past.csv").write_text(PAST)
    with pytest.raises(ow.InputError, match=message):
        read(today, **{"history": past, "by": "Procedure"} | options)
