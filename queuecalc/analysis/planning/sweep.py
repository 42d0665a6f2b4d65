"""`--sweep`: the same question at each point of a list or a grid."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

from queuecalc.analysis.ask import Answer
from queuecalc.core import progress
from queuecalc.core.arithmetic import Real, decimal
from queuecalc.core.dimensions import NUMBER, PROBABILITY, TEXT, WHOLE, Amount
from queuecalc.core.numerals import numeral, with_unit
from queuecalc.errors import InputError, NoAnswerError, QueuecalcError, TooSmallError, did_you_mean, quoted
from queuecalc.parse.events import read_value
from queuecalc.parse.flows import flag
from queuecalc.parse.numbers import read_number
from queuecalc.parse.quantities import read_quantity
from queuecalc.parse.sweeps import MOST_POINTS, Axis, number_and_unit, read_axis, too_many
from queuecalc.parse.units import Words
from queuecalc.results.blocks import Block, Chart, Table, Text
from queuecalc.results.measures import INPUTS
from queuecalc.results.result import SCHEMA, Result

_MOST_CURVES = 8


class Failure(Result):
    """A point with no answer."""

    def __init__(self, error: QueuecalcError) -> None:
        super().__init__("", None, {}, {"error": str(error)})
        self.error = error

    def document(self) -> Any:
        return {"schema": SCHEMA, "time_unit": self.time_unit, "inputs": self.inputs, **self.values}


def _read_axes(words: Words) -> list[Axis]:
    """`words["sweepable"]` holds the command's options that take one value, by each spelling."""
    axes: list[Axis] = []
    known: dict[str, str] = words["sweepable"]
    for axis in map(read_axis, words["sweep"]):
        spelled = axis.name.replace("_", "-")
        key = known.get(spelled) or known.get(spelled.lower())
        if key is None:
            raise InputError(
                f"--sweep {quoted(axis.name)} is not an input of this command.{did_you_mean(spelled, known)} Name an "
                "option that takes one value, without its dashes."
            )
        if key in words or any(key == earlier.name for earlier in axes):
            raise InputError(f"{flag(key)} is swept, so it cannot be given as well. Leave one out.")
        axes.append(axis._replace(name=key))
    if (count := math.prod(len(axis.values) for axis in axes)) > MOST_POINTS:
        raise too_many(count)
    return axes


def sweep(ask: Answer, words: Words) -> Result:
    if "check" in words:
        raise InputError("--check looks at one answer, and --sweep gives many. Check one point at a time.")
    axes = _read_axes(words)
    points = list(product(*(axis.values for axis in axes)))
    shared: Words = {key: text for key, text in words.items() if key != "sweep"} | {
        "bulk": "explain" not in words,
        "matrices": {},
    }
    rows: list[Result] = []
    with progress.task("Sweeping", len(points)) as advance:
        for point in points:
            try:
                rows.append(ask(shared | {axis.name: text for axis, text in zip(axes, point, strict=True)}))
            except (NoAnswerError, TooSmallError) as error:
                rows.append(Failure(error))
            if rows[-1].time_unit:
                shared.setdefault("common_unit", rows[-1].time_unit)
            advance(1)
    if all(isinstance(row, Failure) and row.error.exit_code == 2 for row in rows):
        raise rows[0].error  # type: ignore[attr-defined]
    return Sweep(axes, points, rows, shared.get("common_unit"), words.get("plot_key"))


def _input_value(key: str, text: str, unit: str | None) -> Any:
    """A swept value as a number in the results' unit, or as text if it is none."""
    dimension = INPUTS[key].dimension if key in INPUTS else NUMBER
    try:
        value = text if dimension == TEXT else read_value(text, key, dimension, unit)
    except InputError:
        return text
    return int(value) if dimension == WHOLE else value


class Sweep(Result):
    def __init__(
        self, axes: list[Axis], points: list[tuple[str, ...]], rows: list[Result], unit: str | None, curve: str | None
    ) -> None:
        self.axes, self.points, self.rows, self._curve = axes, points, rows, curve
        self.answered = [row for row in rows if not isinstance(row, Failure)]
        super().__init__(self.answered[0].model if self.answered else "", unit or self._own_unit(), {}, {})
        for point, row in zip(points, rows, strict=True):
            row.time_unit = row.time_unit or (self.time_unit if isinstance(row, Failure) else None)
            for axis, text in zip(axes, point, strict=True):
                if axis.name not in row.inputs:
                    row.inputs[axis.name] = _input_value(axis.name, text, self.time_unit)
            self.warnings += row.warnings
        self.float_digits = min((row.float_digits for row in self.answered), default=self.float_digits)

    def _own_unit(self) -> str | None:
        """The unit of the swept values, for when no point has an answer to take it from."""
        for axis in self.axes:
            if not self.answered and axis.name in INPUTS and abs(power := INPUTS[axis.name].dimension.time_power) == 1:
                return read_quantity(axis.values[0], flag(axis.name), power).unit
        return None

    def records(self) -> Sequence[Result]:
        return self.rows

    def _named(self, point: tuple[str, ...], leave_out: Axis | None = None) -> str:
        pairs = zip(self.axes, point, strict=True)
        return ", ".join(f"{axis.name.replace('_', '-')} = {text}" for axis, text in pairs if axis is not leave_out)

    def title(self) -> str:
        first, last = self.answered[0].title(), self.answered[-1].title()
        return first if first == last else f"{first} to {last}"

    def _columns(self) -> dict[str, str]:
        first = self.answered[0]
        values = first.values
        titles = {f"found.{name}": first.measure(f"found.{name}").symbol for name in values.get("found", ())}
        titles |= {"cost": "cost"} if "cost" in values else {}
        for i, entry in enumerate(values.get("probabilities", ())):
            titles[f"probabilities.{i}.value"] = f"P({entry['event']})"
        for i, entry in enumerate(values.get("percentiles", ())):
            names = [name for name in reversed(entry) if name in first.variables()]
            titles |= {f"percentiles.{i}.{name}": f"{name} {numeral(entry['percent'])}%" for name in names}
        titles |= {"transient.L": "L(t)"} if "transient" in values else {}
        return titles

    def _title(self, path: str, title: str) -> str:
        first = self.answered[0]
        unit = with_unit("", first.shown_unit, first.measure(path).dimension.time_power).strip()
        return f"{title} ({unit})" if unit else title

    def _table(self) -> Table:
        columns = self._columns() if self.answered else {}
        for row in self.answered[:: max(1, len(self.answered) // 20)]:
            columns |= {key: key for key in row.scalars()} if self.show_all else row.columns()
        columns = {
            path: title
            for path, title in columns.items()
            if any(_value(row, path) is not None for row in self.answered)
        }
        header = [axis.name.replace("_", "-") for axis in self.axes]
        for path, title in columns.items():
            header += [self._title(path, title), *["change"] * (path in ("Lq", "Wq"))]
        lines: list[list[Any]] = []
        for i, (point, row) in enumerate(zip(self.points, self.rows, strict=True)):
            before = self.rows[i - 1] if i % len(self.axes[-1].values) else None
            lines.append([*point, *(cell for path in columns for cell in _cells(row, before, path)), _remark(row)])
        remarks = ["Each change is from the row above."] if "Lq" in columns or "Wq" in columns else []
        reasons = {line[-1] for line in lines} - {""}
        if len(reasons) == 1 and 0 < len(self.answered) < len(self.rows):  # it takes less width said once
            remarks, lines = [*remarks, f"A row of dashes: {reasons.pop()}."], [[*line[:-1], ""] for line in lines]
        return Table("", [*header, ""], lines, " ".join(remarks), keys=len(self.axes))

    def blocks(self) -> list[Block]:
        if not self.answered:
            return [self._table(), Text([self.rows[0].values["error"]], "note")]
        first = self.answered[0]
        fixed = [
            key for key in first.echoed() if all(row.inputs.get(key) == first.inputs.get(key) for row in self.answered)
        ]
        heading = first.heading(self.title(), fixed)
        blocks: list[Block] = [heading, self._table()]
        for point, row in zip(self.points, self.rows, strict=True):
            if "steps" in row.values:
                blocks += [Text([f"Working at {self._named(point)}"], "section"), *row.values["steps"]]
        notes = list(dict.fromkeys(note for row in self.answered for note in row.notes))
        return blocks + [Text([note], "note") for note in notes[:10]]

    def chart(self) -> Chart | None:
        if not self.answered:
            return None
        first, axis = self.answered[0], max(reversed(self.axes), key=lambda axis: len(axis.values))
        asked = self._columns()
        path = self._curve or next(iter(asked), None) or first.curve()
        if not isinstance(first.get(path, "--plot-key"), int | float | type(None)) and not hasattr(
            first.get(path), "as_integer_ratio"
        ):
            raise InputError(f"--plot-key {quoted(path)} is not one number. Name a measure, like Wq or Pn.0.")
        series: dict[str, list[float | None]] = {}
        for point, row in zip(self.points, self.rows, strict=True):
            value = _value(row, path)
            height = math.inf if value is None else float(decimal(value))
            series.setdefault(self._named(point, axis), []).append(height if math.isfinite(height) else None)
        if len(series) > _MOST_CURVES or any(len(ys) != len(axis.values) for ys in series.values()):
            raise InputError(f"A chart holds at most {_MOST_CURVES} curves, each for a different value. Sweep fewer.")
        xs, unit = self._abscissas(axis)
        words = asked.get(path, "") if path.startswith("p") and path in asked else first.measure(path).words
        return Chart(
            self.title(),
            axis.name.replace("_", " ") + (f" ({unit})" if unit else ""),
            self._title(path, words),
            xs,
            {**series},
        )

    def _abscissas(self, axis: Axis) -> tuple[list[Any], str]:
        """In the unit that they were typed in, if they share one."""
        parts = [part for part in map(number_and_unit, axis.values) if part]
        if len(parts) == len(axis.values) and len({unit for _, unit in parts}) == 1:
            return [read_number(number, "--sweep") for number, _ in parts], parts[0][1].strip().replace("/", "per ")
        values = [_input_value(axis.name, text, self.time_unit) for text in axis.values]
        if any(isinstance(value, str) for value in values) or axis.name not in INPUTS:
            return list(axis.values), ""
        return values, with_unit("", self.time_unit, INPUTS[axis.name].dimension.time_power).strip()


def _value(row: Result, path: str) -> Real:
    try:
        return row.get(path)
    except InputError:
        return None


def _cells(row: Result, before: Result | None, path: str) -> list[Any]:
    value = _value(row, path)
    cell = Amount(value, PROBABILITY) if row.measure(path).dimension == PROBABILITY else value
    if path not in ("Lq", "Wq"):
        return [cell]
    earlier = before and _value(before, path)
    if value is None or not earlier:
        return [cell, ""]
    change = 100 * (decimal(value) / decimal(earlier) - 1)
    return [cell, f"{change:+.1f} %" if abs(change) < 1e6 else f"+{numeral(change, 3)} %"]


def _remark(row: Result) -> str:
    if isinstance(row, Failure):
        return row.error.brief
    return "" if row.method == "analytic" else row.method
