"""The `little` command."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from queuecalc.analysis.conversions import explain_conversion, explain_rate
from queuecalc.core.dimensions import RATE, TIME, WHOLE
from queuecalc.core.little import deduce
from queuecalc.core.queues.queue import Queue, overloaded
from queuecalc.core.working import Working
from queuecalc.errors import InputError, NoSteadyStateError
from queuecalc.parse.flows import Flows, read_flows
from queuecalc.parse.numbers import read_positive, read_share
from queuecalc.parse.quantities import AS_TIME, read_amount
from queuecalc.parse.queues import as_rate, read_servers
from queuecalc.parse.units import Quantity, Words, choose_unit, in_unit
from queuecalc.results.result import Result

_KEYS = {
    "L": "L",
    "Lq": "Lq",
    "W": "W",
    "Wq": "Wq",
    "lam": "arrival_rate",
    "S": "service_time",
    "rho": "utilization",
    "a": "total_utilization",
}
_OPTIONS = _KEYS | {"rho": "rho", "m": "servers"}
_COUNTS = {"L", "Lq"}


class _Given(NamedTuple):
    flows: Flows
    times: dict[str, Quantity]
    known: dict[str, Fraction]  # by the names of core/little.py
    unit: str | None


def _read(words: Words) -> _Given:
    flows = read_flows(words)
    times: dict[str, Quantity] = {
        key: read_amount(words[key], f"--{key}", AS_TIME) for key in ("W", "Wq") if key in words
    }
    by_word = times | dict.fromkeys(("arguments", "arrival_rate", "interarrival_time"), flows.arrival)
    unit = choose_unit(filter(None, (flows.service, *map(by_word.get, words))), words)
    known: dict[str, Fraction] = {key: in_unit(time, unit) for key, time in times.items()}
    known |= {key: read_positive(text, f"--{key}") for key, text in words.items() if key in _COUNTS}
    if (rate := as_rate(flows.arrival, unit)) is not None:
        known["lam"] = rate
    if rate := as_rate(flows.service, unit):
        known["S"] = 1 / rate
    if "rho" in words:
        known["rho"] = read_share(words["rho"], "--rho")
    if "servers" in words:
        known["m"] = Fraction(read_servers(words))
    return _Given(flows, times, known, unit)


def _check_stable(known: dict[str, Fraction], unit: str | None) -> None:
    if "m" not in known or known.get("rho", 0) < 1:
        return
    if known.get("S"):
        raise overloaded(Queue(known["lam"], 1 / known["S"], int(known["m"]), time_unit=unit))
    raise NoSteadyStateError(
        f"No steady state: ρ = {known['rho']}, and it must be below 1. Use at least {int(known['a']) + 1} servers."
    )


class _Little(Result):
    def __init__(self, given: _Given) -> None:
        self._flows, self._times, self._given, unit = given
        self._known = known = dict(given.known)
        self._deductions = deduce(known)
        _check_stable(known, unit)
        values: dict[str, Any] = {key: known.get(name) for name, key in _KEYS.items()}
        values["max_arrival_rate"] = known["m"] / known["S"] if "m" in known and known.get("S") else None
        values["min_servers"] = int(known["a"]) + 1 if "a" in known else None
        if not self._deductions and values["max_arrival_rate"] is None:
            raise InputError(
                "Nothing follows from that alone. Give two of --L, --W and the arrival rate; "
                "or of --Lq, --Wq and it; or the arrivals and the service."
            )
        inputs: dict[str, Any] = {_OPTIONS[name]: value for name, value in given.known.items()}
        super().__init__("little", unit, inputs | {"servers": int(known["m"]) if "m" in known else None}, values)
        self.note("These laws hold for any queue in a steady state. The arrival rate is that of the jobs that get in.")

    def title(self) -> str:
        return "Little's law"

    def shown(self) -> Iterable[str]:
        return [_KEYS[step.symbol] for step in self._deductions] + ["max_arrival_rate", "min_servers"]

    def explain(self, work: Working) -> None:
        arrival, service = self._flows
        if arrival:
            explain_rate(work, "lam", arrival, self.time_unit)
        if service and service.power > 0:
            explain_conversion(work, "Mean service time", "S", service, self.time_unit)
        elif service:
            explain_rate(work, "mu", service, self.time_unit)
            work.step("Mean service time", "S", "1 / mu", self._known["S"], TIME)
        for key, time in self._times.items():
            explain_conversion(work, self.measure(key).words, key, time, self.time_unit)
        work.let(**self._given)
        for law, symbol, formula in self._deductions:
            measure = self.measure(_KEYS[symbol])
            work.step(f"{measure.words}. {law}", symbol, formula, self._known[symbol], measure.dimension)
        if self.values["max_arrival_rate"] is not None:
            work.step("The stability bound: ρ reaches 1 at", "lam_max", "m / S", self.values["max_arrival_rate"], RATE)
        if self.values["min_servers"] is not None:
            work.step("Fewest servers that keep ρ below 1", "m_min", "floor(a) + 1", self.values["min_servers"], WHOLE)


def answer_little(words: Words) -> Result:
    return _Little(_read(words))
