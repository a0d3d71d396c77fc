"""``--plot`` for one schedule: the flags, their checks, and which picture is drawn."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import owasched as ow
from owasched import plot
from owasched.cli import console, outputs, report, search, source
from owasched.criteria import as_criterion
from owasched.errors import InputError
from owasched.model.arrays import Ints
from owasched.plot import canvas
from owasched.plot.gantt_chart import MOST_ROWS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SCHEDULES: "dict[str, Callable[..., Axes]]" = {"gantt": plot.gantt, "finish": plot.finish_times}
_TRADEOFFS = {"staircase": plot.staircase, "hurwicz": plot.hurwicz}


def add_arguments(add: Any, tradeoffs: bool) -> None:
    add("--plot", metavar="PATH", help="save a picture: .png, .svg or .pdf")
    add(
        "--plot-kind",
        choices=[*_SCHEDULES, "costs", *(_TRADEOFFS if tradeoffs else ())],
        help=f"which one (default: gantt, but finish for estimates or over {MOST_ROWS} scenarios)",
    )


def check(args: argparse.Namespace, instance: ow.Instance | None) -> None:
    """Refuse, before any search, a picture that cannot be made. Estimates have no `instance`."""
    outputs.check_picture(args.plot, *source.inputs(args))
    kind = args.plot_kind
    if kind and not args.plot:
        raise InputError("--plot-kind needs --plot PATH, the file for the picture")
    if instance is None:
        if kind not in (None, "finish"):
            raise InputError(f"--plot-kind {kind} does not apply to estimates: only finish does")
    elif kind in _TRADEOFFS:
        if search.objective(args, instance) != "max_tardiness":
            raise InputError(f"--plot-kind {kind} is only for the objective max_tardiness")
        for what, given in (("release dates", instance.release), ("setups", instance._setups)):
            if given is not None:
                raise InputError(f"--plot-kind {kind} cannot honour {what}. The others can")


def write(args: argparse.Namespace, instance: ow.Instance, order: Ints, value: float) -> None:
    """Save the picture of an order. `value` is the one in the report, and may be a regret."""
    outputs.write_picture(args.plot, lambda: _draw(args, instance, order, value))


def write_validated(args: argparse.Namespace, found: "ow.SampledResult | ow.Validation") -> None:
    outputs.write_picture(args.plot, lambda: plot.finish_times(found, start=args.calendar))


def _draw(args: argparse.Namespace, instance: ow.Instance, order: Ints, value: float) -> None:
    kind = args.plot_kind or ("gantt" if instance.n_scenarios <= MOST_ROWS else "finish")
    objective = search.objective(args, instance)
    if kind in _TRADEOFFS:
        with search.watching(args) as progress:
            limit = args.time_limit
            _TRADEOFFS[kind](instance, regret=args.regret, time_limit=limit, progress=progress)
        return
    if kind == "costs":
        name = report.criterion_name(as_criterion(args.criterion), args.regret)
        name = "your order" if "order" in args else name
        costs = ow.evaluate(instance, order, objective).costs
        ax = plot.sorted_costs({name: costs}, probability=instance.probability)
        ax.set_ylabel(objective)
    else:
        asked = {"objective": objective, "criterion": args.criterion}
        ax = _SCHEDULES[kind](instance, order, **asked, start=args.calendar)
    if args.regret:
        canvas.title(ax, f"Regret {console.number(value)}. {ax.get_title('left')}")
