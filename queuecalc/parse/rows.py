"""The problems of a batch, one at a time as they arrive: from JSON Lines, CSV or a workbook."""

import json
import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from queuecalc.errors import InputError
from queuecalc.parse.files.source import Source
from queuecalc.parse.files.table import Convention, column_key, lines_or_workbook, read_table

_MOST_NESTING = 50


class Number(str):
    """A JSON number as it was written, so that 0.1 is read exactly."""

    __slots__ = ()


class Problem(NamedTuple):
    line: int
    fields: dict[str, Any] | InputError
    convention: Convention | None = None


_decode = json.JSONDecoder(parse_float=Number, parse_int=Number, parse_constant=str).decode


def passed_through(value: Any) -> Any:
    """A field as JSON would write it again. A number that a double cannot hold stays text."""
    if isinstance(value, Number):
        number = int(value) if len(value) < 100 and value.lstrip("-").isdigit() else float(value)
        return number if abs(number) < 1e308 else str(value)
    if isinstance(value, dict):
        return {key: passed_through(item) for key, item in value.items()}
    return [*map(passed_through, value)] if isinstance(value, list) else value


def _nests_deeply(line: str) -> bool:
    depth = 0
    for bracket in re.findall(r'"(?:[^"\\]|\\.)*"|([\[\]{}])', line):
        depth += (bracket in ("[", "{")) - (bracket in ("]", "}"))
        if depth > _MOST_NESTING:
            return True
    return False


def _json_line(line: str) -> dict[str, Any] | InputError:
    if line.count("[") + line.count("{") > _MOST_NESTING and _nests_deeply(line):
        return InputError(f"This line nests past the limit of {_MOST_NESTING} levels. Flatten it.")
    try:
        fields = _decode(line.rstrip().removesuffix(","))
    except ValueError as error:
        reason = f"{error.msg} at character {error.pos + 1}" if isinstance(error, json.JSONDecodeError) else str(error)
        return InputError(
            f"This line is not JSON: {reason}. Put one whole object on each line; jq -c '.[]' does that to an array."
        )
    if isinstance(fields, dict):
        return fields
    return InputError("This line is not a JSON object. Put one object on each line; jq -c '.[]' does that to an array.")


def read_problems(source: Source, is_known: Callable[[str], bool], sheet: str | None) -> Iterator[Problem]:
    """`is_known` tells the header of a table from the title above it."""
    lines = lines_or_workbook(source, sheet, endless=True)
    if lines is not None:
        leading = []
        for line in lines:
            leading.append(line if not line.startswith("#") else "\n")
            if not leading[-1].isspace():
                break
        lines = chain(leading, lines)
        if not leading or leading[-1].lstrip()[:1] in "{[" or source.name.lower().endswith((".jsonl'", ".ndjson'")):
            for number, line in enumerate(lines, start=1):
                if line.strip() not in ("", "[", "]") and line[0] != "#":
                    yield Problem(number, _json_line(line))
            return
    wanted = "Name the columns after the options, like model, arrival_rate, service_time and servers."
    header, rows, convention, _ = read_table(source, lines, lambda cells: any(map(is_known, cells)), wanted, sheet)
    names = [name or f"column {i + 1}" for i, name in enumerate(header)]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"{source.name} has two columns named {twice!r}. Rename one.")
    keys = [*map(column_key, header)]
    for number, cells in rows:
        if any(cells[len(names) :]):
            yield Problem(
                number,
                InputError(
                    f"This row has {len(cells)} cells under {len(names)} columns. Put a cell with a comma in quotes."
                ),
            )
        elif [*map(column_key, cells[:1])] != keys[:1] or [*map(column_key, cells)] != keys:  # not the header again
            yield Problem(
                number,
                {name: cell for name, cell, title in zip(names, cells, header, strict=False) if cell or title},
                convention,
            )
