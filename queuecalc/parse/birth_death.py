"""`--birth` and `--death`: each a list of rates or a formula in n."""

import re
from fractions import Fraction
from typing import NamedTuple

from queuecalc.core.arithmetic import Real, alike
from queuecalc.core.chains.birth_death import Rate
from queuecalc.errors import InputError
from queuecalc.parse.formulas import LONGEST_FORMULA, Formula
from queuecalc.parse.numbers import check_length, split_list
from queuecalc.parse.units import Quantity, Words, choose_unit, in_unit, unit_named


class Rates(NamedTuple):
    birth: Rate
    death: Rate
    top: int | None  # the last state that the lists reach
    time_unit: str | None
    largest_number: int  # in a formula that has n


def _split_outside_brackets(text: str) -> list[str]:
    pieces: list[str] = []
    for piece in split_list(text):
        if pieces and pieces[-1].count("(") > pieces[-1].count(")"):
            pieces[-1] += f",{piece}"
        else:
            pieces.append(piece)
        check_length(pieces[-1], "A rate", LONGEST_FORMULA)
    return pieces


def _items(text: str, label: str) -> list[tuple[Formula, Quantity]]:
    """Each formula, with one of the unit written after it. A last unit covers every item."""
    items, last_unit = [], None
    for piece in reversed(_split_outside_brackets(text)):
        match = re.fullmatch(r"(.+?)\s*(?:/|\bper )\s*([^\W\d]+)", piece)
        unit = unit_named(match[2]) if match else None
        formula, last_unit = Formula(match[1] if match and unit else piece, label), unit or last_unit
        is_zero = formula.is_constant and not formula(0, False)  # which needs no unit
        items.append((formula, Quantity(Fraction(0 if is_zero else 1), -1, last_unit, label, piece)))
    if len(items) > 1 and not all(formula.is_constant for formula, _ in items):
        raise InputError(
            f"{label} mixes a list with n. Give numbers with commas between, or one formula like 3*min(n,2)."
        )
    return items[::-1]


def _rate(items: list[tuple[Formula, Quantity]], unit: str | None, first: int) -> Rate:
    scaled = [(formula, in_unit(one, unit)) for formula, one in items]

    def rate(n: int, exact: bool) -> Real:
        formula, scale = scaled[n - first if len(scaled) > 1 else 0]
        if scale == 1:
            return formula(n, exact)
        value, scale = alike(formula(n, exact), scale)
        return value * scale

    return rate


def read_rates(words: Words) -> Rates:
    if "birth" not in words or "death" not in words or words.get("arguments"):
        raise InputError(
            "birth-death takes its rates as --birth and --death, like --birth 6,4,2 --death 3,6,6 or --birth "
            "'2/(n+1)' --death 3."
        )
    births, deaths = _items(words["birth"], "--birth"), _items(words["death"], "--death")
    if len(births) == len(deaths) + 1 > 2 and not births[-1][1].value:
        births.pop()  # the last state's birth rate of 0, which the lists imply
    lengths = {len(items) for items in (births, deaths) if len(items) > 1}
    if len(lengths) > 1:
        raise InputError(
            f"--birth lists {len(births)} rates and --death {len(deaths)}. Give λ0 to λK−1 and μ1 to μK: "
            "as many of each."
        )
    unit = choose_unit((one for _, one in deaths + births), words)
    return Rates(
        _rate(births, unit, 0),
        _rate(deaths, unit, 1),
        lengths.pop() if lengths else None,
        unit,
        max(births[0][0].largest_number, deaths[0][0].largest_number),
    )
