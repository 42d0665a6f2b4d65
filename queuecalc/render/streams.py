"""The output of a batch, written row by row."""

import json
from typing import Any, Protocol

from queuecalc.render.cells import printable
from queuecalc.render.csv_format import csv_line, flattened
from queuecalc.render.json_format import compact
from queuecalc.results.measures import QUEUE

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
    """The header cannot wait for the last row. A later value with no column goes into `other`, as JSON."""

    def __init__(self) -> None:
        self._columns: dict[str, None] = {}

    def row(self, data: dict[str, Any]) -> str:
        cells, header = dict(flattened(data)), ""
        cells.pop("schema", None)
        if not self._columns:
            extras = [key for key in cells if key.startswith("extra.")]
            own = [key for key in cells if key not in ("error", "notes")]
            always = _ALWAYS if "error" in cells or "throughput" in cells else ()
            self._columns = dict.fromkeys(["line", *extras, *always, *own, "error", "notes", "other"])
            header = csv_line(self._columns)
        other = {key: value for key, value in cells.items() if key not in self._columns and value is not None}
        cells["other"] = json.dumps(other, ensure_ascii=False) if other else None
        return header + csv_line(map(cells.get, self._columns))

    def end(self) -> str:
        return ""
