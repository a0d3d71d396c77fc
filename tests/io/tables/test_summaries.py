import pytest

import owasched as ow
from owasched.io import InputWarning

TWO = ow.Instance([4, 3], job_names=["cut", "weld"])
TWO_BY_TWO = ow.Instance([[4, 3], [5, 4]], job_names=["cut", "weld"], scenario_names=["x", "y"])


@pytest.mark.parametrize(
    "rows",
    [
        *(f"cut,4 / weld,3 / {label},7" for label in ("TOTAL:", "Gesamt", "All jobs", "Σ", "")),
        "cut,4 / weld,3 / Total for week 3,7",
        "Grand total,7 / cut,4 / weld,3",
        "cut,4 / Sum,7 / weld,3",
        "cut,4 / Subtotal,4 / weld,3 / Subtotal,3 / Total,7",
        "cut,4 / weld,3 / Total,7 / Average,3.5 / Max,4 / Min,3 / Count,2 / Median,3.5",
    ],
)
def test_a_summary_is_no_job_wherever_it_stands(load, rows):
    with pytest.warns(InputWarning, match="holds totals"):
        assert load("Job,Duration\n" + rows.replace(" / ", "\n")) == TWO


@pytest.mark.parametrize(
    "text",
    [
        "Scenario,Job,p x,cut,4 x,weld,3 x,Total,7 y,cut,5 y,weld,4 y,Total,9",
        "Scenario,Job,p x,cut,4 y,cut,5 x,weld,3 y,weld,4 x,Total,7 y,Total,9",
        "Scenario,Job,p x,cut,4 x,weld,3 x_Total,,7 y,cut,5 y,weld,4 y_Total,,9 Total,,16",
        "Scenario,Job,p x,cut,4 x,weld,3 y,cut,5 y,weld,4 Total,cut,9 Total,weld,7",
        "Job,p_x,p_y Overall,7,9 cut,4,5 weld,3,4",
        "Job,p_x,p_y,p_total,w_x,w_y cut,4,5,9,1,1 weld,3,4,7,1,1 Total,7,9,16,,",
        "Job,p_x,p_average,p_y cut,4,4.5,5 weld,3,3.5,4",
    ],
)
def test_summaries_of_scenarios(load, text):
    with pytest.warns(InputWarning, match="holds totals|only sums up"):
        assert load(text.replace(" ", "\n")) == TWO_BY_TWO


@pytest.mark.parametrize(
    "text",
    [
        "Job,p A,4 B,3 Kaikki,7",
        "Job,p cut,4 weld,3 Workload,7",
        "Job,p,due cut,4,5 weld,3,6 paint,2,8 Week12,9,40",
        "Job,p Shop,23 cut,4 weld,3 paint,9 pack,7",
        "Job,p_x,p_y cut,4,6 weld,3,4 paint,2,5 Line2,9,15",
        "Job,p,due cut,4,6 weld,3,9 Shop,7,",
    ],
)
def test_the_numbers_give_away_a_total_under_any_label(load, text):
    with pytest.warns(InputWarning, match="holds totals"):
        assert load(text.replace(" ", "\n")).n_jobs == text.count(" ") - 1


@pytest.mark.parametrize(
    "rows",
    [
        "cut,1,5 / weld,2,5 / paint,3,6",
        "J1,1,9 / J2,2,9 / J3,4,9 / J4,8,9 / J5,15,9",
        "cut,4,6 / weld,3,9 / paint,2,7 / pack,8,8 / ship,17,20",
        "Total knee replacement,120,130 / Hip,90,200 / Hand,30,50",
        "Anna,30,60 / Max,30,90 / Ben,20,90",
        "Anna,30,60 / Ben,20,90 / Max,30,70",
        "Total knee replacement,90,90 / Hip,90,200 / Max,20,50",
    ],
)
def test_a_sum_by_chance_is_a_job(load, rows):
    assert load("Job,p,due\n" + rows.replace(" / ", "\n")).n_jobs == rows.count("/") + 1


def test_a_job_with_total_in_its_name_counts_towards_the_total(load):
    with pytest.warns(InputWarning, match="ignored row 5,"):
        assert load("Job,p\nTotal knee,90\nHip,75\nHand,30\nTotal,195").n_jobs == 3


def test_a_rounded_total_goes_and_a_stale_one_is_doubted(load):
    with pytest.warns(InputWarning, match="holds totals"):
        assert load("Job,p\na,1.3\nb,2.3\nc,3.3\nTotal,7.0").n_jobs == 3
    with pytest.warns(InputWarning, match="may be the total"):
        assert load("Job,p\na,40\nb,30\nTotal,66").n_jobs == 3
    assert load("Job,p\na,40\nb,30\nTotal,66", totals="drop").n_jobs == 2


@pytest.mark.parametrize(
    "rows",
    [
        "cut,4,5 / weld,3,6 / Typical,3.5,5.5",
        "cut,4,5 / weld,3,6 / mill,7,9 / Snitt,4.67,6.67",
        "cut,45,50 / weld,30,60 / paint,25,80 / pack,12,90 / crew,112,480",
        "Total knee replacement,125,200 / Hip,90,200 / Hand,35,50",
    ],
)
def test_a_doubtful_row_stays_a_job(load, rows):
    with pytest.warns(InputWarning, match="may be the total or mean"):
        assert load("Job,p,due\n" + rows.replace(" / ", "\n")).n_jobs == rows.count("/") + 1


@pytest.mark.parametrize("kind", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize("k", [1, 3])
def test_what_we_wrote_is_never_doubted(tmp_path, kind, k):
    instance = ow.Instance(
        [[900, 1.125, 901.125], [1, 2, 3], [901, 3.125, 904.125]][:k],
        due=[46391, 46392, 1e6],
        job_names=["#N/A", "b", "Total"],
        scenario_names=["low", "high", "Total"][:k],
    )
    ow.write(instance, tmp_path / f"a.{kind}")
    assert ow.read(tmp_path / f"a.{kind}") == instance


@pytest.mark.parametrize(
    "rows", ["Frame,7 a,4 b,3 Body,11 c,5 d,6", "a,4 b,3 Frame,7 c,5 d,6 Body,11 Car,18"]
)
def test_the_numbers_give_away_subtotals(load, rows):
    with pytest.warns(InputWarning, match="holds totals"):
        assert load("Job,p\n" + rows.replace(" ", "\n")).job_names == ("a", "b", "c", "d")


def test_a_total_added_to_a_file_of_ours(load):
    with pytest.warns(InputWarning, match="holds totals"):
        text = "scenario,job,processing,weight\nS1,cut,4,1\nS1,weld,3,1\nS1,Total,7,"
        assert load(text) == TWO
