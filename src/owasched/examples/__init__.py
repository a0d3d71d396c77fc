"""Small invented instances, and a table of estimates, that ship with the package."""

from collections.abc import Callable
from importlib import resources
from typing import TYPE_CHECKING, Any

from owasched.errors import InputError
from owasched.instance import Instance

if TYPE_CHECKING:
    from owasched.sampling.estimates import Estimates

__all__ = ["NAMES", "boatyard", "example"]

ESTIMATES = "boatyard"  # its name on the command line


def _workshop() -> Instance:
    """Eight orders wait for one milling machine. Times are working hours from now."""
    return Instance(
        job_names=[
            "bracket",
            "flange",
            "gearbox",
            "housing",
            "impeller",
            "pulley",
            "shaft",
            "valve",
        ],
        scenario_names=["normal", "hard steel", "rush order", "rework"],
        processing=[
            [3, 4, 8, 6, 7, 3, 5, 4],
            [3, 6, 9, 6, 7, 4, 8, 4],
            [3, 4, 8, 6, 7, 3, 5, 4],
            [4, 4, 8, 9, 9, 3, 5, 4],
        ],
        due=[
            [14, 24, 42, 24, 32, 32, 20, 26],
            [14, 24, 42, 24, 32, 32, 20, 26],
            [14, 24, 42, 24, 18, 32, 20, 6],
            [14, 24, 42, 24, 32, 32, 20, 26],
        ],
        weight=[
            [1, 2, 3, 2, 2, 1, 3, 2],
            [1, 2, 3, 2, 2, 1, 3, 2],
            [1, 2, 3, 2, 3, 1, 3, 4],
            [1, 2, 3, 2, 2, 1, 3, 2],
        ],
    )


def _repairs() -> Instance:
    """One crew restores power after a storm. Times are hours, and weights are households."""
    return Instance(
        job_names=["station", "north", "south", "old town", "farms", "harbour", "estate"],
        scenario_names=["wind", "flood", "ice"],
        processing=[
            [2, 3, 2, 2, 4, 1, 3],
            [4, 2, 6, 2, 2, 5, 3],
            [2, 6, 3, 3, 7, 1, 2],
        ],
        weight=[40, 60, 30, 420, 90, 150, 380],
        precedence=[
            ("station", "north"),
            ("station", "south"),
            ("north", "old town"),
            ("north", "farms"),
            ("south", "harbour"),
            ("south", "estate"),
        ],
    )


def _printshop() -> Instance:
    """Six print runs share one press, on days of unequal likelihood. Times are minutes."""
    return Instance(
        job_names=["menus", "posters", "catalogue", "labels", "ballots", "flyers"],
        scenario_names=["smooth", "damp paper", "colour drift", "reprint", "early courier"],
        probability=[0.5, 0.2, 0.15, 0.1, 0.05],
        processing=[
            [40, 60, 120, 45, 80, 35],
            [50, 85, 130, 45, 85, 50],
            [55, 80, 150, 55, 80, 35],
            [40, 60, 120, 45, 150, 35],
            [40, 60, 120, 45, 80, 35],
        ],
        due=[[120, 180, 360, 240, 300, 330]] * 4 + [[120, 180, 170, 240, 300, 330]],
        weight=[1, 2, 3, 2, 5, 1],
    )


def _paintshop() -> Instance:
    """Nine parts pass through one spray booth, in minutes. A lighter colour needs a long flush."""
    return Instance(
        job_names=[
            "doors",
            "gate",
            "shelves",
            "mailbox",
            "railing",
            "cabinet",
            "cart",
            "stove",
            "bed",
        ],
        scenario_names=["dry", "humid", "second coat"],
        processing=[
            [50, 40, 30, 20, 60, 45, 35, 25, 40],
            [60, 50, 35, 25, 75, 55, 40, 30, 50],
            [80, 40, 45, 20, 60, 70, 35, 25, 60],
        ],
        due=[180, 150, 300, 240, 480, 420, 360, 540, 510],
        weight=[3, 2, 1, 1, 2, 3, 1, 1, 2],
        family=["white", "black", "white", "red", "black", "white", "red", "black", "white"],
        setup={
            ("white", "red"): 10,
            ("white", "black"): 10,
            ("red", "white"): 35,
            ("red", "black"): 10,
            ("black", "white"): 45,
            ("black", "red"): 25,
        },
    )


_BUILDERS: dict[str, Callable[[], Instance]] = {
    "workshop": _workshop,
    "repairs": _repairs,
    "printshop": _printshop,
    "paintshop": _paintshop,
}

NAMES = tuple(_BUILDERS)


def example(name: str = "workshop") -> Instance:
    """Return a built-in instance.

    Parameters
    ----------
    name
        "workshop" has due dates and weights, "repairs" has precedence and no due dates,
        "printshop" has scenario probabilities, and "paintshop" has setups between colours.

    Examples
    --------
    >>> import owasched as ow
    >>> ow.example("paintshop")
    <Instance: 9 jobs, 3 scenarios, 0 arcs, setups>
    """
    if isinstance(name, str) and name == ESTIMATES:
        raise InputError(
            f"the example {name} holds estimates, not scenarios. It serves the commands solve and "
            f"evaluate, and in Python it is owasched.examples.{name}()"
        )
    if name not in NAMES:
        raise InputError(f"unknown example {name!r:.60}. Choose from: {', '.join(NAMES)}")
    return _BUILDERS[name]()


def boatyard(**options: Any) -> "Estimates":
    """Return the three-point estimates of one shipwright's eight jobs, with due dates.

    Times are working hours from Monday, 1 March 2027. `options` are those of `read_estimates`.

    Examples
    --------
    >>> from owasched.examples import boatyard
    >>> boatyard().due[:3].tolist()
    [24.0, 40.0, 48.0]
    """
    from owasched.io.estimates import read_estimates

    calendar = {"start": "2027-03-01 08:00", "working_hours": "Mon-Fri 08:00-16:00"}
    with resources.as_file(resources.files(__name__) / f"{ESTIMATES}.csv") as path:
        return read_estimates(path, **calendar | options)
