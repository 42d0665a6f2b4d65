"""Units of time, and the rule that either every time and rate has one or none has."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from queuecalc.errors import InputError, did_you_mean, quoted

_DAY = 86_400
_UNITS = (
    ("ns", Fraction(1, 10**9), "nsec nanosecond"),
    ("us", Fraction(1, 10**6), "µs μs usec µsec μsec microsecond"),
    ("ms", Fraction(1, 1000), "msec millisec millisecond"),
    ("s", Fraction(1), "sec second"),
    ("min", Fraction(60), "m mn minute"),
    ("h", Fraction(3600), "hr hour"),
    ("d", Fraction(_DAY), "day"),
    ("wk", Fraction(7 * _DAY), "w week"),
    ("month", Fraction(30 * _DAY), "mo"),
    ("year", Fraction(365 * _DAY), "y yr"),
)
SECONDS = {name: seconds for name, seconds, _ in _UNITS}
_SINGULARS = {spelling: name for name, _, others in _UNITS for spelling in (name, *others.split())}
_SPELLINGS = {f"{word}s": name for word, name in _SINGULARS.items() if len(word) > 1 and word[-1] != "s"} | _SINGULARS
RESULT_UNIT = "*"  # marks a value that a search supplies, which is in whatever unit the result has

Words = dict[str, Any]
"""What was typed: the text of each option by its key, and the positional `arguments`."""


class Quantity(NamedTuple):
    """A time (`power` 1), a rate (−1) or a variance (2), in `unit`, which is None for a bare number."""

    value: Fraction
    power: int
    unit: str | None
    label: str
    text: str


def unit_named(word: str) -> str | None:
    return _SPELLINGS.get(word.lower().rstrip("."))


def unknown_unit(word: str, where: str) -> InputError:
    return InputError(
        f"{where}: "
        f"{quoted(word)} is not a unit of time.{did_you_mean(word, _SPELLINGS)} The units are {', '.join(SECONDS)}."
    )


def read_unit(text: str, label: str) -> str:
    if (unit := unit_named(text.strip())) is None:
        raise unknown_unit(text, label)
    return unit


@cache
def factor(source: str, target: str, power: int) -> Fraction:
    """What turns a value in `source` units into one in `target` units."""
    return (SECONDS[source] / SECONDS[target]) ** power


def choose_unit(quantities: Iterable[Quantity], words: Words) -> str | None:
    """The unit of a result: the one asked for, or else that of the first quantity that has one."""
    bare = first = None
    for quantity in quantities:
        if quantity.unit is None:
            bare = bare or (quantity if quantity.value else None)
        elif first is None and quantity.unit != RESULT_UNIT:
            first = quantity
    if first and bare:
        raise _lacks_unit(bare, f"{first.label} {quoted(first.text)} has one", first.unit)
    asked = words.get("time_unit")
    if asked is None:
        return words.get("common_unit", first.unit) if first else None
    unit = read_unit(asked, "--time-unit")
    if bare:
        raise _lacks_unit(bare, f"--time-unit {unit} needs one to convert from", unit)
    return unit if first else None


def _lacks_unit(bare: Quantity, reason: str, unit: str | None) -> InputError:
    example = f"{bare.text}/{unit}" if bare.power < 0 else f"{bare.text}{unit}"
    if bare.label in ("ARRIVAL", "SERVICE", "RATE"):
        example = f"{bare.text}{unit} for a mean time, or {example} for a rate"
    return InputError(
        f"{bare.label} {quoted(bare.text)} has no unit, but {reason}. "
        f"Either every time and rate has a unit or none has: write it like {example}."
    )


def in_unit(quantity: Quantity, unit: str | None) -> Fraction:
    """The quantity's value in a result's unit."""
    if quantity.unit in (unit, RESULT_UNIT) or not quantity.value:
        return quantity.value
    if quantity.unit is None:
        raise _lacks_unit(quantity, "the other times and rates have one", unit)
    if unit is None:
        raise InputError(
            f"{quantity.label} {quoted(quantity.text)} has a unit, but the other times and rates are bare numbers. "
            "Either every time and rate has a unit or none has: give them one, or leave this one out."
        )
    return quantity.value * factor(quantity.unit, unit, quantity.power)
