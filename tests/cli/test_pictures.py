import pytest

import owasched as ow
from tests.cli.running import refusal, run


@pytest.fixture
def picture(tmp_path):
    """Runs a command with --plot, and returns the SVG, whose text can be searched."""
    matplotlib = pytest.importorskip("matplotlib")

    def draw(command, *more, code=0):
        with matplotlib.rc_context({"svg.fonttype": "none"}):
            assert run(*command.split(), *more, "--plot", tmp_path / "a.svg").code == code
        return (tmp_path / "a.svg").read_text("utf-8")

    return draw


@pytest.mark.parametrize("command", ["solve", "evaluate"])
def test_estimates_give_the_planners_picture_in_dates(command, picture):
    text = picture(f"{command} --example boatyard --criterion max")
    assert "promise (90%)" in text and "2027-03-12 16:00" in text and "08 Mar" in text


def test_many_scenarios_change_the_default(picture, tmp_path):
    ow.write(ow.generate.standard(3, 41), path := tmp_path / "a.json")
    assert "promise (90%)" in picture("evaluate", path)
    assert "worst first" in picture("evaluate --plot-kind gantt", path)


def test_the_gantt_chart_follows_the_request(picture):
    text = picture("solve --example workshop --regret --start 2027-03-01 --unit hours")
    assert "Regret 10. Cost 22: max_tardiness, max over 4 scenarios" in text and "01 Mar" in text


def test_ctrl_c_saves_the_part_that_was_found(picture, monkeypatch):
    def interrupted(*arguments, time_limit, **options):
        assert time_limit <= 30
        raise KeyboardInterrupt

    monkeypatch.setattr(ow, "hurwicz_intervals", interrupted)
    command = "solve --example workshop --plot-kind hurwicz --time-limit 30"
    assert "Stopped early" in picture(command, code=130)


def test_pictures_that_cannot_be_made_are_refused_before_the_search(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.setattr(ow, "solve", None)
    ow.write(ow.Instance([1], [1], release=[1]), path := tmp_path / "a.json")
    flags = "--plot", tmp_path / "a.png", "--plot-kind", "staircase"
    assert "release dates" in refusal("solve", path, *flags)
    assert "does not apply to estimates" in refusal("solve", "--example", "boatyard", *flags)
