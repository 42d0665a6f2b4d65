"""The `little` command."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from queuecalc.analysis.conversions import explain_conversion, explain_rate
from queuecalc.core.dimensions import RATE, TIME, WHOLE
from queuecalc.core.little import deduce
from queuecalc.core.queues.queue import Queue, overloaded
from queuecalc.core.working import Working
from queuecalc.errors import InputError, NoSteadyStateError
from queuecalc.parse import quantities
from queuecalc.parse.flows import read_flows
from queuecalc.parse.numbers import read_positive, read_share
from queuecalc.parse.queues import as_rate, read_servers
from queuecalc.parse.units import Words, choose_unit, in_unit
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


class _Little(Result):
    def __init__(self, words: Words) -> None:
        self._flows = arrival, service = read_flows(words)
        self._times = {
            key: quantities.read_amount(text, f"--{key}", quantities.TIME)
            for key, text in words.items()
            if key in ("W", "Wq")
        }
        as_typed = [
            self._times.get(key) or (arrival if "arrival" in key or key == "arguments" else None) for key in words
        ]
        unit = choose_unit(filter(None, (service, *as_typed)), words)
        given: dict[str, Fraction] = {key: read_positive(words[key], f"--{key}") for key in ("L", "Lq") if key in words}
        given |= {key: in_unit(time, unit) for key, time in self._times.items()}
        given |= {
            name: rate if name == "lam" else 1 / rate
            for name, flow in (("lam", arrival), ("S", service))
            if (rate := as_rate(flow, unit)) is not None
        }
        given |= {"rho": read_share(words["rho"], "--rho")} if "rho" in words else {}
        servers = read_servers(words) if "servers" in words else None
        self._given = given | ({"m": Fraction(servers)} if servers else {})
        self._known = known = dict(self._given)
        self._deductions = deduce(known)
        values: dict[str, Any] = {key: known.get(name) for name, key in _KEYS.items()}
        values["max_arrival_rate"] = servers / known["S"] if servers and known.get("S") else None
        values["min_servers"] = int(known["a"]) + 1 if "a" in known else None
        if not self._deductions and values["max_arrival_rate"] is None:
            raise InputError(
                "Nothing follows from that alone. Give two of --L, --W and the arrival rate; "
                "or of --Lq, --Wq and it; or the arrivals and the service."
            )
        if servers and known.get("rho", 0) >= 1:
            if known.get("S"):
                raise overloaded(Queue(known["lam"], 1 / known["S"], servers, time_unit=unit))
            raise NoSteadyStateError(
                f"No steady state: ρ = {known['rho']}, and it must be below 1. "
                f"Use at least {values['min_servers']} servers."
            )
        super().__init__(
            "little",
            unit,
            {_KEYS[name].replace("utilization", "rho"): value for name, value in given.items()} | {"servers": servers},
            values,
        )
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
    return _Little(words)
