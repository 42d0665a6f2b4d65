"""The columns of a log, found by their titles and kept as text until the whole file has said how to read them."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from queuecalc.core import progress
from queuecalc.errors import InputError, LimitError, quoted
from queuecalc.parse.files.source import Source
from queuecalc.parse.files.table import Convention, column_key, lines_or_workbook, read_table
from queuecalc.parse.units import Words, unit_named

MOST_JOBS = 5_000_000
_CHUNK = 20_000
_TITLES = {
    "arrival": (
        "arrival arrivals arrived arrive arr in enter entered entry enqueue enqueued queued submit submitted "
        "created received"
    ),
    "start": (
        "start started begin began service_start start_service start_of_service service_begin service_started "
        "answered dequeued"
    ),
    "departure": (
        "departure departures departed depart dep out end ended finish finished exit completion completed done left "
        "service_end"
    ),
    "service": "service service_duration service_length duration handle handling processing run runtime burst",
    "date": "date day",
}
_ROLES = {title: role for role, titles in _TITLES.items() for title in titles.split()}
_FILLER = ("time", "times", "at", "timestamp", "ts", "datetime", "t", "utc", "of")


class LogColumns(NamedTuple):
    name: str  # of the file
    lines: "array[int]"  # of each job
    chunks: dict[str, list[str]]  # by role, each holding many cells, one on each line
    units: dict[str, str]  # that a title states
    convention: Convention

    def cells(self, role: str) -> Iterator[str]:
        return (cell for chunk in self.chunks[role] for cell in chunk.split("\n"))


def _role_and_unit(title: str) -> tuple[str | None, str | None]:
    parts = column_key(title).split("_")
    unit = unit_named(parts[-1]) if len(parts) > 1 else None
    parts = parts[: -2 if parts[-2:-1] == ["in"] and len(parts) > 2 else -1] if unit else parts
    named = "_".join(parts)
    return _ROLES.get(named) or _ROLES.get("_".join(part for part in parts if part not in _FILLER)), unit


def _asked_columns(text: str) -> dict[str, str]:
    """`arrival=Created,departure=Closed`, or the roles of the columns in their order."""
    items = [item.partition("=") for item in text.split(",")]
    asked = {
        role.strip().lower(): title.strip() if equals else str(i + 1)
        for i, (role, equals, title) in enumerate(items)
        if role.strip() not in ("", "-", "_")
    }
    for role in asked.keys() - _TITLES.keys():
        raise InputError(
            f"--columns: {quoted(role)} is not one of {', '.join(_TITLES)}. "
            "Write it like arrival=Created,departure=Closed."
        )
    return asked


def _positions(header: list[str], asked: dict[str, str]) -> dict[str, int] | None:
    """The column of each role, if this row is a header that gives enough of them."""
    keys, positions = [*map(column_key, header)], {}
    for role, title in asked.items():
        if column_key(title) in keys and not title.isdigit():
            positions[role] = keys.index(column_key(title))
        elif title.isascii() and title.isdigit() and 1 <= int(title[:9]) <= len(header):
            positions[role] = int(title) - 1
        else:
            return None
    for i, title in enumerate(header):
        role = _role_and_unit(title)[0] or ""
        if role and role not in asked and i not in positions.values():
            if role in positions:
                raise InputError(
                    f"Both {quoted(header[positions[role]])} and {quoted(title)} could be the {role}. "
                    f"Choose with --columns {role}=TITLE."
                )
            positions[role] = i
    return positions if "arrival" in positions and positions.keys() & {"departure", "service"} else None


def read_columns(source: Source, words: Words) -> LogColumns:
    asked, sheet = _asked_columns(words.get("columns", "")), words.get("sheet")
    wanted = (
        "It needs arrival, and departure or service. "
        "Name them with --columns arrival=TITLE,departure=TITLE, or by number: arrival=1,service=2."
    )
    table = read_table(
        source,
        lines_or_workbook(source, sheet),
        lambda cells: _positions(cells, asked) is not None,
        wanted,
        sheet,
    )
    positions, rows = _positions(table.header, asked) or {}, table.rows
    units = {role: unit for role, i in positions.items() if (unit := _role_and_unit(table.header[i])[1])}
    log = LogColumns(source.name, array("l"), {role: [] for role in positions}, units, table.convention)
    headless = [(table.line, table.header)] if re.match(r"[-+.]?\d", table.header[positions["arrival"]]) else []
    with progress.task("Reading the log") as advance:
        while chunk := headless + list(islice(rows, _CHUNK)):
            headless, chunk = [], [row for row in chunk if not _is_remark(row[1], table.header)]
            for role, i in positions.items():
                cells = [cells[i].replace("\n", " ") if i < len(cells) else "" for _, cells in chunk]
                log.chunks[role] += ["\n".join(cells)] if cells else []
            log.lines.extend(line for line, _ in chunk)
            for line, cells in chunk:
                if any(cells[len(table.header) :]):
                    raise InputError(
                        f"Line {line} has {len(cells)} cells under {len(table.header)} columns. "
                        "Put a cell with a comma in quotes."
                    )
            if len(log.lines) > MOST_JOBS:
                raise LimitError(f"{source.name} has more than the limit of {MOST_JOBS:,} jobs. Split it by day.")
            advance(len(chunk))
    if not log.lines:
        raise InputError(f"{source.name} has a header and no jobs. Add one row for each job.")
    return log


def _is_remark(cells: list[str], header: list[str]) -> bool:
    """A comment, or the header again where two exports were joined."""
    return cells[0].startswith("# ") or (cells == header and not any(cell[:1].isdigit() for cell in cells))
