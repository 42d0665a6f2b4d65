"""A log of jobs, as times from the first row's arrival."""

import re
from array import array
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import repeat

import numpy as np

from queuecalc.core import progress
from queuecalc.core.arithmetic import decimal
from queuecalc.core.measured import Log
from queuecalc.errors import InputError, quoted
from queuecalc.parse.files.source import open_source
from queuecalc.parse.instants import AmbiguousDateError, day_comes_first, instant_reader, kind_of
from queuecalc.parse.log_columns import LogColumns, read_columns
from queuecalc.parse.quantities import TIME, read_quantity
from queuecalc.parse.units import Words, factor, read_unit

_SIMPLE = re.compile(r"-?\d{1,30}(\.\d{0,2}|\.\d{4,40})?", re.ASCII)
_EPOCHS = (("s", 1e9), ("ms", 1e12), ("us", 1e15), ("ns", 1e18))
_HALF_A_DAY = 43_200


class _Reading:
    """Everything is read into `base`, the unit of the arrivals, which is None for bare numbers."""

    def __init__(self, columns: LogColumns, words: Words) -> None:
        self._columns, self._words = columns, words
        self.notes: list[str] = []
        first = next(columns.cells("arrival"))
        self.kind = kind_of(first)
        self._joins_date = self.kind == "clock" and "date" in columns.chunks
        self._unit = read_unit(words["unit"], "--unit") if "unit" in words else None
        for role in columns.chunks.keys() - {"date"}:
            for chunk in columns.chunks[role] if kind_of(next(columns.cells(role))) == "number" else ():
                columns.convention.observe(chunk)
        self.base = (
            "s" if self.kind != "number" else columns.units.get("arrival") or self._unit or self._own_unit(first)
        )
        self._zoned: set[bool] = set()
        self._day_first = self._date_order()

    def _own_unit(self, first: str) -> str | None:
        try:
            quantity = read_quantity(self._columns.convention.plain(first), "", TIME)
        except InputError:
            return None  # reading the row will say what is wrong, and where
        epoch = next((unit for unit, size in _EPOCHS if size <= quantity.value < 4 * size), None)
        if epoch and not quantity.unit:
            self.notes.append(f"The arrivals look like Unix times, so they are read in {epoch}. --unit says otherwise.")
            self._unit = "s" if epoch == "s" else None
        return quantity.unit or epoch

    def _date_order(self) -> bool:
        columns = self._columns
        dated = (
            ["date"]
            if self._joins_date
            else [role for role in columns.chunks if role != "service" and self.kind == "date"]
        )
        try:
            return day_comes_first(
                [chunk for role in dated for chunk in columns.chunks[role]], self._words.get("date_order")
            )
        except AmbiguousDateError as error:
            found = (
                (line, cell)
                for role in dated
                for line, cell in zip(columns.lines, columns.cells(role), strict=True)
                if re.match(error.pattern, cell)
            )
            line, cell = next(found)
            raise InputError(f"Line {line}: the date {quoted(cell)} {error}") from None

    def _number_reader(self, role: str) -> Callable[[str], Decimal]:
        base, convention = self.base, self._columns.convention
        unit = (
            self._columns.units.get(role)
            or self._unit
            or (base if role != "service" or self.kind == "number" else None)
        )
        scale = decimal(factor(unit, base, 1)) if unit and base else Decimal(1)

        def read(cell: str) -> Decimal:
            if _SIMPLE.fullmatch(cell) and bool(unit) == bool(base):
                return Decimal(cell) * scale
            quantity = read_quantity(convention.plain(cell), f"the {role}", TIME)
            if bool(quantity.unit or unit) != bool(base) and quantity.value:
                raise InputError(
                    f"the {role} {quoted(cell)} and the arrivals do not both have a unit. "
                    "Say what bare numbers are in, like --unit s."
                )
            return (
                decimal(quantity.value * factor(quantity.unit, base, 1))
                if quantity.unit and base
                else decimal(quantity.value) * scale
            )

        return read

    def values(self, role: str) -> Iterator[Decimal | None]:
        columns = self._columns
        if role not in columns.chunks:
            yield from repeat(None, len(columns.lines))
            return
        cells, kind = (
            columns.cells(role),
            "number" if role == "service" else "date" if self._joins_date else self.kind,
        )
        if self._joins_date and role != "service":
            cells = (f"{day} {time}" if time else "" for day, time in zip(columns.cells("date"), cells, strict=True))
        read = self._number_reader(role) if kind == "number" else instant_reader(kind, self._day_first, self._zoned)
        for line, cell in zip(columns.lines, cells, strict=True):
            if not cell:
                raise InputError(
                    f"Line {line} has no {role}. Fill it in, or remove the row if the job had not finished."
                )
            try:
                yield read(cell)
            except InputError as error:
                raise InputError(f"Line {line}: {error}") from None
            except ValueError:
                example = "2026-03-02 09:00:00" if kind == "date" else "09:00:00"
                raise InputError(
                    f"Line {line}: the {role} {quoted(cell)} is not a {kind} like the first arrival's. "
                    f"Write it like {example}."
                ) from None
            if len(self._zoned) > 1:
                raise InputError(
                    f"Line {line}: some times have a time zone and some do not. Give all of them one, or none."
                )


def _durations(
    line: int, arrival: Decimal, start: Decimal | None, departure: Decimal | None, service: Decimal | None
) -> tuple[Decimal | None, Decimal | None]:
    """The job's time in the system and its service, as far as the row says."""
    if departure is not None and departure < arrival:
        raise InputError(
            f"Line {line}: the departure is before its arrival. Correct it; a job that passes midnight needs dates."
        )
    if service is not None and service < 0:
        raise InputError(f"Line {line}: the service time is negative. Correct it.")
    if start is not None:
        if start < arrival or (departure is not None and departure < start):
            raise InputError(f"Line {line}: the start must lie between the arrival and the departure. Correct it.")
        return (
            (start + (service or 0) - arrival, service)
            if departure is None
            else (departure - arrival, departure - start)
        )
    if departure is not None and service is not None and service > (departure - arrival) * (1 + Decimal("1e-9")):
        raise InputError(
            f"Line {line}: the service is longer than the time from arrival to departure. Correct it, or check --unit."
        )
    return None if departure is None else departure - arrival, service


def read_log(name: str, words: Words) -> tuple[Log, str | None, list[str], list[str]]:
    """The log, the unit of its times, notes and warnings."""
    with open_source(name) as source:
        columns = read_columns(source, words)
    reading = _Reading(columns, words)
    unit = read_unit(words["time_unit"], "--time-unit") if "time_unit" in words else reading.base
    if unit and not reading.base:
        raise InputError(f"--time-unit {unit} needs to know what the log's numbers are in. Add --unit, like --unit s.")
    arrivals, departures, stays, services = (array("d") for _ in range(4))
    origin = None
    rows = zip(columns.lines, *map(reading.values, ("arrival", "start", "departure", "service")), strict=True)
    with progress.task("Reading the times"):
        for line, arrival, start, departure, service in rows:
            assert arrival is not None
            # Differences are taken before rounding, since epoch times leave a double few digits to spare.
            stay, service = _durations(line, arrival, start, departure, service)
            origin = arrival if origin is None else origin
            arrivals.append(float(arrival - origin))
            if stay is not None:
                stays.append(float(stay))
                departures.append(float(arrival - origin + stay))
            if service is not None:
                services.append(float(service))
    scale = float(factor(reading.base, unit, 1)) if unit and reading.base else 1.0
    times = [np.frombuffer(column) * scale if column else None for column in (arrivals, departures, stays, services)]
    assert times[0] is not None
    if not all(column is None or abs(column).max() < 1e100 for column in times):
        raise InputError("A time in the log is past the limit of 1e100. Check its numbers.")
    warnings = []
    if (
        reading.kind == "clock"
        and "date" not in columns.chunks
        and np.diff(np.sort(arrivals)).max(initial=0) > _HALF_A_DAY
    ):
        warnings.append(
            "The clock times are read as one day, with a gap of over 12 hours. "
            "If the log passes midnight it needs dates."
        )
    return Log(times[0], *times[1:]), unit, source.notes + reading.notes, warnings
