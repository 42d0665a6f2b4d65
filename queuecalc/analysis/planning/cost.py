"""What a queue costs per unit of time, and the number of servers at which that is least."""

import heapq
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from queuecalc.core.arithmetic import Real, alike, decimal
from queuecalc.core.dimensions import RATE
from queuecalc.core.working import Working
from queuecalc.errors import InputError
from queuecalc.parse.flows import flag
from queuecalc.parse.numbers import read_positive
from queuecalc.parse.quantities import AS_RATE, read_amount
from queuecalc.parse.units import Words, in_unit
from queuecalc.results.result import Result


class Cost(NamedTuple):
    """In two parts: one that more servers can only raise, and one that they can only lower."""

    rising: Real
    falling: Real

    @property
    def total(self) -> Real:
        return self.rising + self.falling


def read_price(words: Words, key: str, unit: str | None) -> Fraction:
    text = words.get(key, "0").translate(dict.fromkeys(map(ord, "$€£¥")))
    if key == "loss_cost":
        return read_positive(text, flag(key))
    return in_unit(read_amount(text, flag(key), AS_RATE), unit)


def _terms(result: Result, words: Words) -> dict[str, tuple[Fraction, Real]]:
    """Each price, with how many of its kind there are on average."""
    values, servers = result.values, result.inputs.get("servers")
    if values["throughput"] is None:
        raise InputError("A cost needs a steady state and a scale of time. Give the arrivals and the service.")
    if servers is None and "server_cost" in words:
        raise InputError("--server-cost needs a number of servers, and this queue has no limit on them. Use mmm.")
    counts = {"server": servers or 0, "wait": values["Lq"], "system": values["L"], "loss": result.loss_rate()}
    return {name: (read_price(words, f"{name}_cost", result.time_unit), count) for name, count in counts.items()}


def cost_of(result: Result, words: Words) -> Cost:
    terms = _terms(result, words)

    def priced(name: str, count: Real = None) -> Real:
        price, own = alike(terms[name][0], terms[name][1] if count is None else count)
        return price * own

    rising = priced("server"), priced("system", result.values["total_utilization"])
    falling = priced("wait"), priced("system", result.values["Lq"]), priced("loss")
    return Cost(*alike(sum(alike(*rising)), sum(alike(*falling))))


def add_cost(result: Result, words: Words) -> None:
    result.values["cost"] = cost_of(result, words).total
    result.answers.append(result.measure_table(["cost"]))

    def explain(work: Working) -> None:
        symbols = {"server": "servers", "wait": "Lq", "system": "L", "loss": "lam_lost"}
        terms = {name: term for name, term in _terms(result, words).items() if f"{name}_cost" in words}
        for name, (price, count) in terms.items():
            work.let(**{f"c_{name}": price, symbols[name]: count})
        formula = " + ".join(f"c_{name} * {symbols[name]}" for name in terms)
        work.step("Cost per unit of time", "C", formula, result.values["cost"], RATE)

    result.later_steps.append(explain)


def cheapest(cost_at: Callable[[int], Cost], first: int, last: int, per_queue: bool) -> int:
    """The least count of least cost, by branch and bound, since with losses the cost need not be convex.

    With `per_queue`, it is the falling part per server that more servers can only lower.
    """

    def total(m: int) -> tuple[Real, int]:
        return decimal(cost_at(m).total), m

    def bound(low: int, high: int) -> Real:
        return decimal(cost_at(low).rising) + decimal(cost_at(high).falling) * (low if per_queue else high) / high

    best = min(total(first), total(last))
    ranges = [(bound(first, last), first, last)]
    while ranges and ranges[0][0] < best[0]:
        _, low, high = heapq.heappop(ranges)
        if high - low > 1:
            middle = (low + high) // 2
            best = min(best, total(middle))
            heapq.heappush(ranges, (bound(low, middle), low, middle))
            heapq.heappush(ranges, (bound(middle, high), middle, high))
    return best[1]
