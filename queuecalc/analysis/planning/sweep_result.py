"""The results of a sweep, as one table or one chart."""

import math
from collections.abc import Sequence
from typing import Any

from queuecalc.core.arithmetic import Real, decimal
from queuecalc.core.dimensions import NUMBER, PROBABILITY, TEXT, WHOLE, Amount
from queuecalc.core.numerals import numeral, with_unit
from queuecalc.errors import InputError, QueuecalcError, quoted
from queuecalc.parse.events import read_value
from queuecalc.parse.sweeps import Axis
from queuecalc.results.blocks import Block, Chart, Table, Text
from queuecalc.results.measures import INPUTS
from queuecalc.results.paths import is_list
from queuecalc.results.result import SCHEMA, Result

_MOST_CURVES = 8
_MOST_NOTES = 10
_WITH_CHANGE = ("Lq", "Wq")
Point = tuple[str, ...]


class Failure(Result):
    """A point with no answer."""

    def __init__(self, error: QueuecalcError) -> None:
        super().__init__("", None, {}, {"error": str(error)})
        self.error = error

    def document(self) -> Any:
        return {"schema": SCHEMA, "time_unit": self.time_unit, "inputs": self.inputs, **self.values}


def input_value(key: str, text: str, unit: str | None) -> Any:
    """A swept value as a number in the results' unit, or as text if it is none."""
    dimension = INPUTS[key].dimension if key in INPUTS else NUMBER
    try:
        value = text if dimension == TEXT else read_value(text, key, dimension, unit)
    except InputError:
        return text
    return int(value) if dimension == WHOLE else value


def _value(row: Result, path: str) -> Real:
    try:
        return row.get(path)
    except InputError:
        return None


def _change(value: Real, earlier: Real) -> str:
    if value is None or not earlier:
        return ""
    change = 100 * (decimal(value) / decimal(earlier) - 1)
    return f"{change:+.1f} %" if abs(change) < 1e6 else f"+{numeral(change, 3)} %"


def _cells(row: Result, above: Result | None, path: str) -> list[Any]:
    value = _value(row, path)
    cell = Amount(value, PROBABILITY) if row.measure(path).dimension == PROBABILITY else value
    return [cell, _change(value, above and _value(above, path))] if path in _WITH_CHANGE else [cell]


def _remark(row: Result) -> str:
    return row.error.brief if isinstance(row, Failure) else "" if row.method == "analytic" else row.method


def _asked_columns(result: Result) -> dict[str, str]:
    """The answers to the questions that came with the sweep: each column's title by its path."""
    values = result.values
    titles = {f"found.{name}": result.measure(f"found.{name}").symbol for name in values.get("found", ())}
    if "cost" in values:
        titles["cost"] = "cost"
    for i, entry in enumerate(values.get("probabilities", ())):
        titles[f"probabilities.{i}.value"] = f"P({entry['event']})"
    for i, entry in enumerate(values.get("percentiles", ())):
        names = [name for name in reversed(entry) if name in result.variables()]
        titles |= {f"percentiles.{i}.{name}": f"{name} {numeral(entry['percent'])}%" for name in names}
    if "transient" in values:
        titles["transient.L"] = "L(t)"
    return titles


class Sweep(Result):
    def __init__(self, axes: list[Axis], points: list[Point], rows: list[Result], curve: str | None) -> None:
        self._axes, self._points, self._rows, self._curve = axes, points, rows, curve
        self._answered = [row for row in self._rows if not isinstance(row, Failure)]
        super().__init__(self._rows[0].model, self._rows[0].time_unit, {}, {})
        self.warnings = [warning for row in self._rows for warning in row.warnings]
        self.float_digits = min(row.float_digits for row in self._rows)

    def records(self) -> Sequence[Result]:
        return self._rows

    def title(self) -> str:
        first, last = self._answered[0].title(), self._answered[-1].title()
        return first if first == last else f"{first} to {last}"

    def _named(self, point: Point, leave_out: Axis | None = None) -> str:
        pairs = zip(self._axes, point, strict=True)
        return ", ".join(f"{axis.name.replace('_', '-')} = {text}" for axis, text in pairs if axis is not leave_out)

    def _with_unit(self, title: str, path: str) -> str:
        first = self._answered[0]
        unit = with_unit("", first.shown_unit, first.measure(path).dimension.time_power).strip()
        return f"{title} ({unit})" if unit else title

    def _shown_columns(self) -> dict[str, str]:
        titles = _asked_columns(self._answered[0]) if self._answered else {}
        for row in self._answered[:: max(1, len(self._answered) // 20)]:  # the model can change along the way
            titles |= {key: key for key in row.scalars()} if self.show_all else row.columns()
        known = [path for path in titles if any(_value(row, path) is not None for row in self._answered)]
        return {path: self._with_unit(titles[path], path) for path in known}

    def _table(self) -> Table:
        columns, header = self._shown_columns(), [axis.name.replace("_", "-") for axis in self._axes]
        for path, title in columns.items():
            header += [title, "change"] if path in _WITH_CHANGE else [title]
        captions = ["Each change is from the row above."] if "change" in header else []
        remarks = [*map(_remark, self._rows)]
        if len(reasons := set(remarks) - {""}) == 1 and 0 < len(self._answered) < len(self._rows):
            captions.append(f"A row of dashes: {reasons.pop()}.")  # which takes less width said once
            remarks = [""] * len(remarks)
        lines: list[list[Any]] = []
        for i, (point, row) in enumerate(zip(self._points, self._rows, strict=True)):
            above = self._rows[i - 1] if i % len(self._axes[-1].values) else None
            lines.append([*point, *(cell for path in columns for cell in _cells(row, above, path)), remarks[i]])
        return Table("", [*header, ""], lines, " ".join(captions), keys=len(self._axes))

    def blocks(self) -> list[Block]:
        if not self._answered:
            return [self._table(), Text([self._rows[0].values["error"]], "note")]
        first = self._answered[0]
        fixed = [key for key in first.echoed() if len({row.inputs.get(key) for row in self._answered}) == 1]
        blocks: list[Block] = [first.heading(self.title(), fixed), self._table()]
        for point, row in zip(self._points, self._rows, strict=True):
            if "steps" in row.values:
                blocks += [Text([f"Working at {self._named(point)}"], "section"), *row.values["steps"]]
        notes = list(dict.fromkeys(note for row in self._answered for note in row.notes))
        return blocks + [Text([note], "note") for note in notes[:_MOST_NOTES]]

    def chart(self) -> Chart | None:
        if not self._answered:
            return None
        first, axis = self._answered[0], max(reversed(self._axes), key=lambda axis: len(axis.values))
        asked = _asked_columns(first)
        path = self._curve or next(iter(asked), None) or first.curve()
        if is_list(sample := first.get(path, "--plot-key")) or isinstance(sample, dict | str):
            raise InputError(f"--plot-key {quoted(path)} is not one number. Name a measure, like Wq or Pn.0.")
        series: dict[str, list[float | None]] = {}
        for point, row in zip(self._points, self._rows, strict=True):
            height = math.inf if (value := _value(row, path)) is None else float(decimal(value))
            series.setdefault(self._named(point, axis), []).append(height if math.isfinite(height) else None)
        if len(series) > _MOST_CURVES or any(len(ys) != len(axis.values) for ys in series.values()):
            raise InputError(f"A chart holds at most {_MOST_CURVES} curves, each for a different value. Sweep fewer.")
        xs, unit = axis.numbers() or self._converted(axis)
        x_label = axis.name.replace("_", " ") + (f" ({unit})" if unit else "")
        y_words = asked[path] if path in asked and path.startswith("p") else first.measure(path).words
        return Chart(self.title(), x_label, self._with_unit(y_words, path), xs, {**series})

    def _converted(self, axis: Axis) -> tuple[list[Any], str]:
        """Values that were typed in several units, or that are names."""
        unit = self._answered[0].time_unit
        values = [input_value(axis.name, text, unit) for text in axis.values]
        if axis.name not in INPUTS or any(isinstance(value, str) for value in values):
            return list(axis.values), ""
        return values, with_unit("", unit, INPUTS[axis.name].dimension.time_power).strip()
