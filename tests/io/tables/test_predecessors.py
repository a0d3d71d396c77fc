import pytest

from owasched.io import InputWarning


def arcs(instance):
    return sorted(instance.precedence.tolist())


@pytest.mark.parametrize(
    "header", ["Immediate Predecessor(s)", "Predecessor IDs", "Preceded by", "Preceding activities"]
)
def test_headers(load, header):
    assert arcs(load(f"Activity,Duration,{header}\nA,9,-\nB,1,A")) == [[0, 1]]


@pytest.mark.parametrize(
    "cell",
    ["10;20", '"10FS,20"', "10 FS; 20fs+0 days", '"10: FS, 20: FS"', "10 20", "Cut and Weld"],
)
def test_ids_and_plain_links_keep_the_names(load, cell):
    text = f"ID,Task Name,Duration,Predecessors\n10,Cut,3,\n20,Weld,4,\n30,Paint,1,{cell}"
    if "Cut" in cell:
        with pytest.warns(InputWarning, match="ignored column 'ID'"):
            instance = load(text)
    else:
        instance = load(text)
    assert (instance.job_names, arcs(instance)) == (("Cut", "Weld", "Paint"), [[0, 2], [1, 2]])


def test_successors_point_the_other_way(load):
    assert arcs(load("job,p,Successors\na,1,b|c\nb,1,\nc,1,")) == [[0, 1], [0, 2]]


def test_a_name_that_looks_like_a_link_is_a_name(load):
    assert arcs(load("job,p,pred\nPRE,1,\nPRESS,1,\nx,1,PRESS")) == [[1, 2]]


def test_numbers_that_fit_both_names_and_ids_are_doubted(load):
    with pytest.warns(InputWarning) as caught:
        assert arcs(load("ID,Job,p,pred\n1,2,1,\n2,1,1,\n3,3,1,1")) == [[1, 2]]
    assert "also fits column 'ID'" in str(caught[-1].message)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("1SS", "'1SS' is a start-to-start link"),
        ("1FF-2d", "finish-to-finish"),
        ("1FS+2 days", "has a lag of +2 days"),
        ("1FS-50%", "has a lag of -50%"),
        ("1;7FS", "'7FS' is no job"),
        ("12", "'12' is no job"),
    ],
)
def test_other_links_are_refused_by_name(refusal, cell, message):
    text = refusal(f"ID,Name,Duration,Predecessors\n1,Cut,3,\n2,Weld,4,{cell}")
    assert "row 3, column 'Predecessors'" in text and message in text


@pytest.mark.parametrize("source", ["First + Second", "First,Second", ["First", "Second"]])
def test_predecessors_in_several_columns(load, source):
    text = "job,p,First,Second\na,1,,\nb,1,,\nc,1,a,b"
    assert arcs(load(text, columns={"predecessors": source})) == [[0, 2], [1, 2]]
