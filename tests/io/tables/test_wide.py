import pytest

import owasched as ow
from owasched.io import InputWarning
from tests.io.samples import SHOP, WIDE_BODY


@pytest.mark.parametrize(
    "header",
    [
        "job,processing_normal,processing_rush,due_normal,due_rush,weight,predecessors",
        "Task,Duration (normal),Duration (rush),Due date (Normal),Due date (RUSH),w,pred",
        "job,normal p,rush p,normal due,rush due,weight,predecessors",
        "job,p:normal (h),p:rush (h),d:normal (h),d:rush (h),weight,predecessors",
        ",p.normal,p.rush,d.normal,d.rush,weight,predecessors",
        "job,processing,,due,,weight,predecessors\n,normal,rush,normal,rush,,",
        "Plan\n,processing,,due,,,\njob,normal,rush,normal,rush,weight,predecessors",
        ",normal,rush,normal,rush,,\njob,p,p,d,d,weight,predecessors",
        "job,p normal,p rush,d normal,d rush,weight,predecessors\n,h,h,h,h,€,",
    ],
)
def test_headers_name_a_parameter_and_a_scenario(load, header):
    assert load(f"{header}\n{WIDE_BODY}") == SHOP


def test_scenarios_above_groups_of_columns(load):
    instance = load(",calm,,storm,\njob,p,d,p,d\na,1,2,3,4\n")
    assert instance == ow.Instance([[1], [3]], [[2], [4]], None, (), ["a"], ["calm", "storm"])


def test_columns_are_matched_by_scenario_and_not_by_position(load):
    instance = load("job,p1,p2,d2,d1,prob1,prob2\na,1,2,20,10,0.25,0.75\nb,3,4,40,30,,\n")
    assert instance.scenario_names == ("1", "2")
    assert instance.due.tolist() == [[10, 30], [20, 40]]
    assert instance.probability.tolist() == [0.25, 0.75]


def test_min_is_a_scenario_beside_max_and_a_unit_alone(load):
    assert load("job,p (min),p (max),due (h)\na,1,2,3").scenario_names == ("min", "max")
    assert load("job,p (min),due (min)\na,1,3").scenario_names == ("S1",)


def test_one_column_holds_for_all_scenarios(load):
    instance = load("job,duration,w_a,w_b\nx,4,1,2\n")
    assert (instance.processing.tolist(), instance.weight.tolist()) == ([[4], [4]], [[1], [2]])


def test_the_columns_option_gives_a_column_for_each_scenario(load):
    text = "job,low,high,due\na,1,2,5\n"
    assert load(text, columns={"processing": ["low", "high"]}).scenario_names == ("low", "high")
    instance = load(text, columns={"processing": {"bad": "High", "good": "Low"}})
    assert instance == ow.Instance([[2], [1]], [5], None, (), ["a"], ["bad", "good"])


def test_columns_that_only_resemble_ours_are_reported(load):
    with pytest.warns(InputWarning, match="columns 'start time', 'end time', 'due note'"):
        assert load("job,duration,start time,end time,due note\na,1,2,3,x").n_scenarios == 1
    with pytest.warns(InputWarning, match="'Estimated duration' was taken for the processing"):
        assert load("job,Estimated duration\na,2").processing.tolist() == [[2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,p_a,p_b,d_a\nx,1,2,3", "names a scenario 'b', but no column gives due in it"),
        ("job,p_a,p_b,P A\nx,1,2,3", "columns 'p_a' and 'P A' both give processing"),
        ("job,p,p_a,p_b\nx,1,2,3", "column 'p' gives processing for all scenarios"),
        ("job,p_a,p_b\nx,1,", "row 2, column 'p_b': the cell is empty"),
        ("job,p_a,p_b\nx,1,2\nx,1,2", "row 3, column 'job': job 'x' appears twice, first in row 2"),
        ("job,p_a,p_b\nx,1,2\nProbability,.3,.7", "row 3, column 'job': a row cannot hold the"),
        ("job,p_a,p_b,probability\nx,1,2,1", "has a probability for each job"),
        ("job,p_a,p_b\n,1,2\n,3,4", "row 2, column 'job': the cell is empty"),
    ],
)
def test_a_fault_is_named(refusal, text, message):
    assert message in refusal(text)


def test_release_dates(load):
    for header in ("release 1,release 2", "r1,r2", "Ready time (1),Ready time (2)"):
        assert load(f"job,p1,p2,{header}\na,1,2,-3,4").release.tolist() == [[0], [4]]
    with pytest.warns(InputWarning, match="ignored columns 'R1', 'R2'"):
        assert load("job,p,R1,R2\na,1,2,3").release is None


def test_a_case_column_beside_scenarios_in_the_header(load):
    with pytest.warns(InputWarning, match="ignored column 'Case'"):
        instance = load("Case,job,p best,p worst\n7,a,1,2\n8,b,3,4")
    assert instance.processing.tolist() == [[1, 3], [2, 4]]
