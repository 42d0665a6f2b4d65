"""A student's answer, with how precisely it was typed."""

import re
from fractions import Fraction
from typing import NamedTuple

from queuecalc.core.dimensions import Dimension
from queuecalc.errors import InputError, quoted
from queuecalc.parse.numbers import check_length, read_number, tidy
from queuecalc.parse.quantities import read_quantity, read_variance
from queuecalc.parse.units import in_unit


class Typed(NamedTuple):
    value: Fraction  # in the result's unit
    number: Fraction  # as it stands, whatever its unit
    unit: str | None
    rounding: Fraction  # half of its last digit as a share of it, or 0 with fewer than two digits to go by


def split_check(text: str) -> tuple[str, str]:
    check_length(text, "--check")
    key, _, value = (part.strip() for part in tidy(text).rpartition("="))
    if not key or not value or key.count("(") != key.count(")") or key[-1] in "<>!":
        raise InputError(f"--check {quoted(text)} is not KEY=VALUE. Write it like Wq=4min, Pn.2=0.15 or 'P(N>3)=0.41'.")
    return key, value


def _rounding(text: str) -> Fraction:
    match = re.fullmatch(r"[-+]?(\d*)[.,]?(\d*)(?:[eE][-+]?\d+)?\s*(?:%|/?[^\d.,:/][^\d]*(?:\^2)?)?", text, re.ASCII)
    digits = (match[1] + match[2]).lstrip("0") if match else ""
    return Fraction(1, 2 * int(digits)) if len(digits) >= 2 else Fraction(0)


def read_typed(text: str, label: str, dimension: Dimension, time_unit: str | None) -> Typed:
    """A value without a unit is in the result's."""
    text = re.sub(r"\s*(jobs?|steps?|frames?|servers?|agents?|erlangs?)$", "", text)
    if not dimension.time_power:
        number = read_number(text, label)
        return Typed(number, number, None, _rounding(text))
    quantity = (
        read_variance(text, label) if dimension.time_power == 2 else read_quantity(text, label, dimension.time_power)
    )
    value = in_unit(quantity, time_unit) if quantity.unit else quantity.value
    return Typed(value, quantity.value, quantity.unit, _rounding(text))
