import pytest

import owasched as ow
from tests.release import surface
from tests.release.recorded import losses, recorded

SIGNATURES, FLAGS = recorded("signatures"), recorded("flags")


def broken_calls(then, now):
    """Why a call that suited the parameters `then` might fail or mean something else `now`."""
    found, places = [], {row[0]: at for at, row in enumerate(now)}
    for at, (name, kind, *default) in enumerate(then):
        if name not in places:
            found.append(f"{name} is gone")
            continue
        _, new_kind, *new_default = now[places[name]]
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            found.append(f"{name} is now {new_kind}")
        if kind.startswith("POSITIONAL") and places[name] != at:
            found.append(f"{name} has moved")
        if default and default != new_default:
            found.append(f"{name} has another default")
    known = {row[0] for row in then}
    required = [name for name, kind, *default in now if not default and "VAR" not in kind]
    return found + [f"{name} is new and required" for name in required if name not in known]


def test_no_public_name_is_gone():
    assert not set(SIGNATURES) - set(surface.public_names())
    assert ow.plot.gantt and ow.generate.standard and ow.__version__


@pytest.mark.parametrize("path", SIGNATURES)
def test_every_call_still_fits(path):
    now = surface.signatures(surface.find(path))
    for name, then in SIGNATURES[path].items():
        assert not broken_calls(then, now[name]), name


@pytest.mark.parametrize("command", FLAGS)
def test_no_flag_is_gone(command):
    assert not losses(FLAGS[command], surface.flags(command))


def test_the_examples_keep_their_names():
    assert {"workshop", "repairs", "printshop"} <= set(surface.find("owasched.examples.NAMES"))


@pytest.mark.parametrize(
    ("changed", "fits"),
    [
        (lambda a, b=1, new=0, *, newer=0, c=2: None, True),
        (lambda a, b=1, c=2: None, True),
        (lambda a, b=1: None, False),
        (lambda a, new=0, b=1, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=5, *, c=2: None, False),
        (lambda a, b=1, *, c=2, new: None, False),
    ],
)
def test_which_changes_count_as_breaks(changed, fits):
    then = surface.parameters(lambda a, b=1, *, c=2: None)
    assert (not broken_calls(then, surface.parameters(changed))) == fits
