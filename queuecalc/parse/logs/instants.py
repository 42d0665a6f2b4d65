"""The times in a log: plain numbers, epoch seconds, clock times, or dates. Each is read exactly, as a Decimal."""

import datetime
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache

from queuecalc.errors import InputError, quoted

_CLOCK = re.compile(
    r"(\d{1,4})[:.h](\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AaPp]\.?[Mm]\.?)? ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?"
)
_DATE = r"(?:[A-Za-z]{3,9},? )??(\d{1,4}|[A-Za-z]{3,9})([-/. ]) ?(\d{1,2}|[A-Za-z]{3,9})[-/., ] ?(\d{1,4})"
_DATE_AND_REST = re.compile(rf"({_DATE})(?:(?:, |[Tt :_]) ?(.+))?")
_EITHER_ORDER = re.compile(r"(?m)^(\d{1,2})[-/](\d{1,2})[-/]\d{2,4}\b")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DAY = 86_400


def kind_of(cell: str) -> str:
    """`date`, `clock` or `number`."""
    if _DATE_AND_REST.fullmatch(cell) and not re.fullmatch(r"\d{1,3}([. ]\d{3}){2}", cell):
        return "date"
    return "clock" if ":" in cell or cell[-2:].lower() in ("am", "pm") else "number"


def day_comes_first(texts: list[str], cells: Iterable[tuple[int, str]], asked: str | None) -> bool:
    """For dates like 03/02/2026. `texts` holds them one on each line, and `cells` again with their line numbers."""
    if asked is not None:
        if asked.lower() not in ("dmy", "mdy"):
            raise InputError(f"--date-order {quoted(asked)} is not known. Use dmy or mdy.")
        return asked.lower() == "dmy"
    pairs = {(int(match[1]), int(match[2])) for text in texts for match in _EITHER_ORDER.finditer(text)}
    if not pairs or any(max(pair) > 12 for pair in pairs):
        return any(first > 12 for first, _ in pairs)
    for line, cell in cells:
        if (match := _EITHER_ORDER.match(cell)) and (first := int(match[1])) != (second := int(match[2])):
            raise InputError(
                f"Line {line}: the date {quoted(cell)} is ambiguous: it could be day {first} of month {second}, or "
                f"day {second} of month {first}. Add --date-order dmy or --date-order mdy."
            )
    return True


@lru_cache(maxsize=4096)
def _midnight(text: str, day_first: bool) -> int:
    match = re.fullmatch(_DATE, text)
    assert match is not None
    first, mark, second, last = match.groups()
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, last
    elif first.isalpha() or (second.isdigit() and not day_first and mark != "."):
        year, month, day = last, first, second
    else:
        year, month, day = last, second, first
    number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
    return _DAY * datetime.date(int(year) + 2000 * (len(year) <= 2), number, int(day)).toordinal()


def _clock(text: str, zoned: set[bool]) -> Decimal:
    match = _CLOCK.fullmatch(text)
    if match is None:
        raise ValueError(text)
    hour, minute, second, half, zone = match.groups()
    hours, seconds = int(hour), Decimal(second.replace(",", ".") if second else 0)
    if int(minute) > 59 or seconds >= 61 or (half and not 1 <= hours <= 12):
        raise ValueError(text)
    minutes = 60 * (hours % 12 + 12 * (half[0] in "Pp") if half else hours) + int(minute)
    zoned.add(zone is not None)
    if zone and zone[0] in "+-":
        minutes -= int(zone[0] + "1") * (60 * int(zone[1:3]) + (int(zone[-2:]) if len(zone) > 3 else 0))
    return 60 * minutes + seconds


def instant_reader(kind: str, day_first: bool, zoned: set[bool]) -> Callable[[str], Decimal]:
    """To seconds. It raises ValueError, and `zoned` learns whether times come with a zone, without, or both."""

    def dated(cell: str) -> Decimal:
        match = _DATE_AND_REST.fullmatch(cell)
        if match is None:
            raise ValueError(cell)
        return _midnight(match[1], day_first) + (_clock(match[6], zoned) if match[6] else Decimal(0))

    return dated if kind == "date" else lambda cell: _clock(cell, zoned)
