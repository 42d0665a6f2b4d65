"""The values of a sweep: `2..6`, `30..45:5/h`, `30,30.3,36/h`, `fcfs,lcfs`. Ranges are stepped exactly."""

import re
from fractions import Fraction
from typing import NamedTuple

from queuecalc.core.numerals import numeral, plain
from queuecalc.errors import InputError, LimitError, quoted
from queuecalc.parse.numbers import VULGAR, check_length, read_number, split_list
from queuecalc.parse.quantities import EITHER, read_quantity
from queuecalc.parse.units import factor

MOST_POINTS = 20_000
_NUMBER = r"[-+]?(?:[\d.]+(?:[eE][-+]?\d+)?(?:/[\d.]+(?![\d.]*\s*[^\W\d]))?|\d*[" + VULGAR + "])"


class Axis(NamedTuple):
    name: str
    values: list[str]  # each as it would be typed after its option


def too_many(count: int) -> LimitError:
    return LimitError(
        f"The sweep has {plain(count)} points, and the limit is {MOST_POINTS:,}. Use a larger step, or queuecalc batch."
    )


def number_and_unit(text: str) -> tuple[str, str] | None:
    match = re.fullmatch(f"({_NUMBER})([^:]*)", text.strip())
    return (match[1], match[2]) if match else None


def read_axis(text: str) -> Axis:
    check_length(text, "--sweep", 200_000)
    name, _, listed = text.partition("=")
    items = split_list(listed)
    if "" in items or not name.strip():
        raise InputError(
            f"--sweep {quoted(text)} is not NAME=VALUES. "
            "Write it like servers=2..6, arrival-rate=30..45:5/h or service-time=1,2,5min."
        )
    typed_last = number_and_unit(items[-1]) if ".." not in items[-1] else None
    unit = typed_last[1] if typed_last else _range_unit(_range_parts(items[-1])) if ".." in items[-1] else ""
    unit = "" if re.search(r"[^\W\d]\d", unit) else unit  # the tail of 1h30min is no unit
    values: list[str] = []
    for item in items:
        parts = number_and_unit(item)
        values += _stepped(item, unit) if ".." in item else [item + unit if parts and not parts[1] else item]
        if len(values) > MOST_POINTS:
            raise too_many(len(values))
    return Axis(name.strip().lstrip("-"), values)


def _range_parts(text: str) -> list[tuple[str, str]]:
    match = re.fullmatch(r"([^:]+?)\.\.([^:]+)(?::([^:]+))?", text.replace("...", ".."))
    parts = [number_and_unit(part) for part in match.groups() if part] if match else [None]
    if None in parts:
        raise InputError(f"--sweep range {quoted(text)} must be FIRST..LAST or FIRST..LAST:STEP, like 30..45:5/h.")
    return [part for part in parts if part]


def _range_unit(parts: list[tuple[str, str]]) -> str:
    """That of the range's end, or else of its step or its start."""
    return next((unit for _, unit in (*parts[1:], parts[0]) if unit), "")


def _stepped(text: str, last_unit: str) -> list[str]:
    given = _range_parts(text)
    unit = _range_unit(given) or last_unit
    first, last, step = [*(_in(number, own or unit, unit) for number, own in given), Fraction(1)][:3]
    if not step or (step < 0 and first < last):
        raise InputError(f"--sweep range {quoted(text)} never reaches its end. Give a step above 0.")
    count = int(abs((last - first) / step)) + 1
    if count > MOST_POINTS:
        raise too_many(count)
    if count == 1 and first != last and len(given) == 2:
        raise InputError(
            f"--sweep range {quoted(text)} is shorter than the default step of 1. Give a step, like 0.1..0.9:0.1."
        )
    step = abs(step) if first <= last else -abs(step)
    return [_typed(first + i * step) + unit for i in range(count)]


def _in(number: str, own: str, unit: str) -> Fraction:
    value = read_number(number, "--sweep value")
    if own.strip() == unit.strip():
        return value
    ours, theirs = (read_quantity(f"1{suffix}", "--sweep value", EITHER) for suffix in (own, unit))
    if ours.power != theirs.power or not ours.unit or not theirs.unit:
        raise InputError(f"--sweep mixes {quoted(own)} and {quoted(unit)} in one range. Use one kind of unit.")
    return value * ours.value * factor(ours.unit, theirs.unit, ours.power) / theirs.value


def _typed(value: Fraction) -> str:
    short = numeral(value, 30)
    return short if Fraction(short) == value else str(value)
