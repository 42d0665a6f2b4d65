"""`--sweep`: the same question at each point of a list or a grid."""

import math
from itertools import product

from queuecalc.analysis.ask import Answer
from queuecalc.analysis.planning.sweep_result import Failure, Sweep, input_value
from queuecalc.core import progress
from queuecalc.errors import InputError, NoAnswerError, TooSmallError, did_you_mean, quoted
from queuecalc.parse.flows import flag
from queuecalc.parse.quantities import read_quantity
from queuecalc.parse.sweeps import MOST_POINTS, Axis, read_axis, split_sweep, too_many
from queuecalc.parse.units import Words
from queuecalc.results.measures import INPUTS
from queuecalc.results.result import Result


def _time_power(key: str) -> int:
    return INPUTS[key].dimension.time_power if key in INPUTS else 0


def _read_axes(words: Words) -> list[Axis]:
    """`words["sweepable"]` holds the command's options that take one value, by each spelling."""
    axes: list[Axis] = []
    known: dict[str, str] = words["sweepable"]
    for name, listed in map(split_sweep, words["sweep"]):
        key = known.get(name) or known.get(name.lower())
        if key is None:
            raise InputError(
                f"--sweep {quoted(name)} is not an input of this command.{did_you_mean(name, known)} Name an option "
                "that takes one value, without its dashes."
            )
        if key in words or any(key == earlier.name for earlier in axes):
            raise InputError(f"{flag(key)} is swept, so it cannot be given as well. Leave one out.")
        axes.append(read_axis(key, listed, is_rate=_time_power(key) < 0 or key.endswith("_cost")))
    if (count := math.prod(len(axis.values) for axis in axes)) > MOST_POINTS:
        raise too_many(count)
    return axes


def _typed_unit(axes: list[Axis]) -> str | None:
    """The unit of the swept values, for when no point has an answer to take it from."""
    timed = (axis for axis in axes if abs(_time_power(axis.name)) == 1)
    return next((read_quantity(axis.values[0], flag(axis.name), _time_power(axis.name)).unit for axis in timed), None)


def sweep(ask: Answer, words: Words) -> Result:
    if "check" in words:
        raise InputError("--check looks at one answer, and --sweep gives many. Check one point at a time.")
    axes = _read_axes(words)
    names, points = [axis.name for axis in axes], list(product(*(axis.values for axis in axes)))
    shared: Words = {key: text for key, text in words.items() if key != "sweep"}
    shared |= {"bulk": "explain" not in words, "matrices": {}}
    rows: list[Result] = []
    with progress.task("Sweeping", len(points)) as advance:
        for point in points:
            try:
                rows.append(ask(shared | dict(zip(names, point, strict=True))))
            except (NoAnswerError, TooSmallError) as error:
                rows.append(Failure(error))
            if rows[-1].time_unit:
                shared.setdefault("common_unit", rows[-1].time_unit)
            advance(1)
    errors = [row.error for row in rows if isinstance(row, Failure)]
    if len(errors) == len(rows) and all(isinstance(error, InputError) for error in errors):
        raise errors[0]
    unit = _typed_unit(axes) if len(errors) == len(rows) else shared.get("common_unit")
    for point, row in zip(points, rows, strict=True):
        row.time_unit = unit if isinstance(row, Failure) else row.time_unit
        for name, text in zip(names, point, strict=True):
            if name not in row.inputs:
                row.inputs[name] = input_value(name, text, unit)
    return Sweep(axes, points, rows, words.get("plot_key"))
