"""The output of a batch, written row by row."""

import json
from typing import Any, Protocol

from queuecalc.render.csv_format import csv_line, flattened
from queuecalc.render.json_format import compact
from queuecalc.render.spelling import printable
from queuecalc.results.measures import QUEUE

_MOST_HELD = 1000
_INPUTS = ("arrival_rate", "service_rate", "servers", "capacity", "population")
_ALWAYS = ("model", "method", "time_unit", *(f"inputs.{key}" for key in _INPUTS), *(measure.key for measure in QUEUE))


class Stream(Protocol):
    def row(self, data: dict[str, Any]) -> str: ...

    def end(self) -> str: ...


class JsonLines:
    def row(self, data: dict[str, Any]) -> str:
        return compact(data) + "\n"

    def end(self) -> str:
        return ""


class BareValues(JsonLines):
    def row(self, data: Any) -> str:
        return (printable(data) if isinstance(data, str) else compact(data)) + "\n"


class JsonArray:
    def __init__(self) -> None:
        self._started = False

    def row(self, data: dict[str, Any]) -> str:
        lead, self._started = ",\n" if self._started else "[\n", True
        return lead + compact(data)

    def end(self) -> str:
        return "\n]\n" if self._started else "[]\n"


class Csv:
    """The header comes from the first answer. A later value with no column goes into `other`, as JSON.

    Rows that failed before any answer are held back for it, unless someone may be waiting for each.
    """

    def __init__(self, may_hold: bool) -> None:
        self._columns: dict[str, None] = {}
        self._held: list[dict[str, Any]] = []
        self._most_held = _MOST_HELD if may_hold else 0

    def row(self, data: dict[str, Any]) -> str:
        cells = {key: value for key, value in flattened(data) if key != "schema"}
        if self._columns:
            return self._line(cells)
        self._held.append(cells)
        return "" if "error" in cells and len(self._held) <= self._most_held else self.end()

    def _line(self, cells: dict[str, Any]) -> str:
        other = {key: value for key, value in cells.items() if key not in self._columns and value is not None}
        cells["other"] = json.dumps(other, ensure_ascii=False) if other else None
        return csv_line(map(cells.get, self._columns))

    def end(self) -> str:
        held, self._held = self._held, []
        if not held:
            return ""
        extras = [key for cells in held for key in cells if key.startswith("extra.")]
        own = [key for key in held[-1] if key not in ("error", "notes")]
        always = _ALWAYS if "error" in held[-1] or "throughput" in own else ()
        self._columns = dict.fromkeys(["line", *extras, *always, *own, "error", "notes", "other"])
        return csv_line(self._columns) + "".join(map(self._line, held))
