"""Formulas in `n`, such as `2/(n+1)` or `3*min(n,2)`.

Python's parser gives the tree, and only the nodes listed here are turned into functions. Nothing is executed.
"""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from queuecalc.core.arithmetic import EXACT_BITS, Real, bits, decimal, lift_for, power
from queuecalc.core.numerals import rounded
from queuecalc.errors import InputError, LimitError, quoted
from queuecalc.parse.numbers import VULGAR, check_length, read_number, tidy

LONGEST_FORMULA = 300
MOST_NESTING = 30
MOST_POWER = 1000

_Function: TypeAlias = Callable[[Real], Real]
_SIGNS = str.maketrans({"^": "**", "×": "*", "·": "*", "÷": "/", "²": "**2", "³": "**3"})
_NUMBER = r"(?<![\w.])(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\d*[" + VULGAR + "])"
_ALLOWED = "numbers, n, + - * / ^, brackets, min, max, abs, floor, ceil, sqrt, exp and log"


class _IrrationalError(Exception):
    """The value is not a fraction of manageable size."""


def _raised(base: Real, exponent: Real) -> Real:
    if type(base) is not Fraction:
        return power(base, exponent)
    if exponent.denominator > 1 or abs(exponent) * (bits(base) + 1) > EXACT_BITS:
        raise _IrrationalError
    return base**exponent


def _inexact(function: _Function) -> _Function:
    def apply(x: Real) -> Real:
        if type(x) is Fraction:
            raise _IrrationalError
        return function(x)

    return apply


def _whole(rounding: Callable[[Any], int]) -> _Function:
    def apply(x: Real) -> Real:
        if type(x) is Fraction:
            return Fraction(rounding(x))
        # Without its last digits, so that 3 * (1/3) counts as 1.
        return x if x.adjusted() > 30 else Decimal(rounding(rounded(x, 33)))

    return apply


_OPERATORS: dict[type, Callable[[Real, Real], Real]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv, ast.Pow: _raised,
}  # fmt: skip
_FUNCTIONS: dict[str, _Function] = {
    "abs": abs, "floor": _whole(math.floor), "ceil": _whole(math.ceil), "sqrt": _inexact(Decimal.sqrt),
    "exp": _inexact(Decimal.exp), "log": _inexact(Decimal.ln), "ln": _inexact(Decimal.ln),
}  # fmt: skip


class Formula:
    def __init__(self, text: str, label: str) -> None:
        check_length(text, label, LONGEST_FORMULA)
        self._where, self._numbers = f"{label} {quoted(text)}", dict[str, Fraction]()

        def named(match: re.Match[str]) -> str:
            self._numbers[name := f"_{len(self._numbers)}"] = read_number(match[0], label)
            return name + "*" * bool(re.match(r"\s*[A-Za-z(]", match.string[match.end() :]))

        if "_" in text:
            raise self._refused()
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(re.sub(_NUMBER, named, tidy(text).translate(_SIGNS)), mode="eval").body
        except (SyntaxError, ValueError):
            raise self._refused() from None
        self.is_constant = not _uses_n(tree)
        self.largest_number = 0 if self.is_constant else int(max(self._numbers.values(), default=0))
        self._inexact, self._exact = (self._compiled(tree, exact, 0) for exact in (False, True))

    def _refused(self) -> InputError:
        return InputError(f"{self._where} is not a formula in n. Use only {_ALLOWED}, like 2/(n+1).")

    def _compiled(self, node: ast.expr, exact: bool, depth: int) -> _Function:
        if depth > MOST_NESTING:
            raise LimitError(f"{self._where} nests more than {MOST_NESTING} operations, the limit. Simplify it.")

        def inner(child: ast.expr) -> _Function:
            return self._compiled(child, exact, depth + 1)

        match node:
            case ast.Name(id="n"):
                return lambda n: n
            case ast.Name(id=name) if name in self._numbers:
                number = lift_for(exact)(self._numbers[name])
                return lambda n: number
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                signed = inner(operand)
                return (lambda n: -signed(n)) if isinstance(sign, ast.USub) else signed
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                apply, first, second = _OPERATORS[type(op)], inner(left), inner(right)
                if (
                    apply is _raised
                    and not exact
                    and not _uses_n(right)
                    and abs(self._value(second, Decimal(0))) > MOST_POWER
                ):
                    raise LimitError(f"{self._where} has a power above the limit of {MOST_POWER}. Use a smaller one.")
                return lambda n: apply(first(n), second(n))
            case ast.Call(func=ast.Name(id="min" | "max" as name), args=[_, _, *_] as arguments, keywords=[]):
                pick, parts = min if name == "min" else max, [*map(inner, arguments)]
                return lambda n: pick([part(n) for part in parts])
            case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _FUNCTIONS:
                function, only = _FUNCTIONS[name], inner(argument)
                return lambda n: function(only(n))
        raise self._refused()

    def _value(self, function: _Function, n: Real) -> Real:
        try:
            value = function(n)
        except ArithmeticError:
            raise InputError(
                f"{self._where} has no value at n = {n}. Avoid dividing by 0 there, and roots or logs below 0."
            ) from None
        if type(value) is Decimal and not ((value.is_finite() and abs(value.adjusted()) < 10**11) or not value):
            raise LimitError(
                f"{self._where} is too large or too small to compute at n = {n}. Use a formula that grows more slowly."
            )
        return value

    def __call__(self, n: int, exact: bool) -> Real:
        """A rate, so never negative. A value that is all but 0 is settled in fractions."""
        value = self._value(self._inexact, Decimal(n))
        if exact or value.adjusted() < -25 or value < 0:
            try:
                fraction = self._value(self._exact, Fraction(n))
                value = fraction if exact else decimal(fraction)
            except _IrrationalError:
                pass
        if value < 0:
            raise InputError(
                f"{self._where} is negative at n = {n}, and a rate cannot be. Use max(0, …), or a --capacity."
            )
        return value


def _uses_n(node: ast.expr) -> bool:
    return any(isinstance(part, ast.Name) and part.id == "n" for part in ast.walk(node))
