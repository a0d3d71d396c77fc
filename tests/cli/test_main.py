import inspect
import shlex
import subprocess
import sys
import warnings

import pytest

import owasched as ow
from tests.cli.running import refusal, run, run_json, start

COMMANDS = ["solve", "compare", "evaluate", "convert", "generate", "experiment", "warmup"]


def test_version():
    assert run("--version") == (0, f"owasched {ow.__version__}\n", "")


def test_no_command_shows_the_help():
    message = refusal()
    assert all(command in message for command in COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_examples_in_the_help_use_flags_that_exist(command):
    ran = run(command, "--help")
    options, examples = ran.out.split("examples:")
    assert ran.code == 0 and f"owasched {command}" in examples
    flags = [word for word in shlex.split(examples, comments=True) if word.startswith("--")]
    if command == "generate":
        options += "".join(
            run(command, kind, "-h").out for kind in ("standard", "around", "formula")
        )
    assert [flag for flag in flags if flag not in options] == []


@pytest.mark.parametrize(
    ("function", "commands"),
    [(ow.solve, ["solve"]), (ow.read, ["solve", "compare", "evaluate", "convert"])],
)
def test_every_option_of_the_library_has_a_flag(function, commands):
    parameters = inspect.signature(function).parameters.values()
    options = [p.name.replace("_", "-") for p in parameters if p.kind == p.KEYWORD_ONLY]
    for command in commands:
        text = run(command, "--help").out.replace("--no-", "--")
        assert [option for option in options if f"--{option}" not in text] == []


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        ("frobnicate", "invalid choice"),
        ("solve", "either a FILE or an example"),
        ("solve a.csv --example workshop", "either a FILE or an example"),
        ("solve nowhere.csv", "nowhere.csv"),
        ("solve --example bakery", "workshop, repairs"),
        ("solve --example workshop --sheet A", "--sheet says how to read a FILE"),
        ("solve --example workshop --criterion hurwicz:2", "from 0 to 1"),
        ("solve --example workshop --criterion owa:1,2", "2 OWA weights for 4"),
        ("solve --example workshop --objective speed", "unknown objective"),
        ("solve --example workshop --method lawler --criterion average", "does not apply"),
        ("solve --example workshop --time-limit soon", "--time-limit"),
        ("solve --example workshop --time-limit nan", "time_limit"),
        ("solve --example workshop --threads 0", "threads"),
        ("solve --example workshop --seed -1", "seed"),
        ("solve --example workshop --plot-kind costs", "needs --plot"),
        ("solve --example repairs --objective max_tardiness", "needs due dates"),
        ("solve a.csv --fill weight", "needs an ="),
        ("solve a.csv --fill weight=1 --fill weight=2", "'weight' twice"),
        ("solve a.txt --number 5-2", "not like 7, 61-65"),
        ("compare --example workshop --criteria max kth:9", "needs 9 scenarios"),
        ("compare --example workshop --time-limit -1", "time_limit"),
        ("convert a.csv", "TARGET"),
    ],
)
def test_bad_input_gets_one_line(argv, message):
    text = refusal(*argv.split())
    assert text.startswith("owasched: error: ") and message in text and text.count("\n") == 1


def test_reading_options_reach_the_reader(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("Day;What;Took\nmon;a;1,5\nmon;a;2\nmon;b;1\ntue;a;3\n")
    flags = "--column scenario=Day --column job=What --column processing=Took --decimal ,"
    more = "--repeats max --fill processing=4 --delimiter ; --encoding ascii --initial a,b"
    found = run_json("solve", path, *flags.split(), *more.split())
    assert (found["sequence"], found["costs"]) == (["a", "b"], [5, 10])


def test_a_warning_is_one_line(monkeypatch):
    def read(path):
        warnings.warn("a column\nwas \x1b[1mignored", stacklevel=1)
        return ow.example()

    monkeypatch.setattr(ow, "read", read)
    assert "owasched: warning: a column was \\x1b[1mignored\n" in run("solve", "a.csv").err


@pytest.mark.parametrize("command", ["solve", "evaluate", "compare"])
def test_control_characters_never_reach_the_terminal(command, tmp_path):
    names = ["\x1b[2J", "a\rb\x9b", "\u202eevil\n"]
    path = tmp_path / "names.json"
    ow.write(ow.Instance([[1, 2, 3]] * 3, [0] * 3, job_names=names, scenario_names=names), path)
    ran = run(command, path)
    assert ran.code == 0 and r"\x1b[2J" in ran.out
    assert ran.out.replace("\n", "").isprintable()
    assert run(command, path, "--json").out.strip().isprintable()
    assert refusal(command, "\x1b[2J.csv").strip().isprintable()


def test_an_ascii_terminal(tmp_path):
    ow.write(ow.Instance([1, 2], [0, 0], job_names=["Fräsen", "溶接"]), tmp_path / "a.json")
    process = start("solve", tmp_path / "a.json", env={"PYTHONIOENCODING": "ascii"})
    out, _ = process.communicate()
    assert process.returncode == 0 and rb"Fr\xe4sen" in out


def test_a_closed_pipe_is_quiet_and_loses_no_file(tmp_path):
    with start("solve", "--example", "workshop", "--output", tmp_path / "out.csv") as process:
        process.stdout.close()
        complaints = [line for line in process.stderr if b"compiling" not in line]
    assert (process.returncode, complaints) == (141, [])
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 1 + 8 * 4


@pytest.mark.parametrize(
    ("argv", "unwanted"),
    [
        (["--help"], {"numba"}),
        (
            ["solve", "--example", "workshop"],
            {"owasched.io", "owasched.engines.weighted_completion.methods"},
        ),
    ],
)
def test_nothing_heavy_loads_without_need(argv, unwanted):
    code = f"import sys, owasched.cli as c; c.main({argv}); print(*sys.modules)"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    loaded = set(ran.stdout.splitlines()[-1].split())
    assert "owasched.cli.solve" in loaded
    assert not loaded & {"matplotlib", "highspy", "pandas", "openpyxl", "dask", *unwanted}


def test_a_shortened_flag_keeps_its_meaning_beside_newer_ones():
    assert run("solve", "--example", "workshop", "--time", 5).code == 0


def test_verbose_shows_the_log_for_one_command():
    command = ["solve", "--example", "workshop", "--objective", "total_tardiness"]
    assert "first value" in run(*command, "--verbose").err
    assert run(*command).err == ""
