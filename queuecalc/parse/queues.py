"""The words of a queue command, as a `Queue`."""

from collections.abc import Collection
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from queuecalc.core.queues.queue import MOST_CAPACITY, MOST_POPULATION, MOST_SERVERS, Queue
from queuecalc.errors import InputError, TooSmallError, quoted
from queuecalc.parse.flows import Flows, at_most_one, flag, read_flows
from queuecalc.parse.numbers import read_positive, read_whole
from queuecalc.parse.quantities import AS_TIME, read_amount
from queuecalc.parse.units import Quantity, Words, choose_unit, in_unit
from queuecalc.results.counts import MOST_LISTED

if TYPE_CHECKING:
    from queuecalc.parse.variability import Spread

DISCIPLINES = {"fcfs": "fcfs", "fifo": "fcfs", "lcfs": "lcfs", "lifo": "lcfs", "siro": "siro", "ps": "ps"}
_VARIABILITY = frozenset(("service_sd", "service_cv", "service_variance", "service_dist", "arrival_cv", "arrival_dist"))
_ONE = Fraction(1)


class Request(NamedTuple):
    queue: Queue
    timed: bool  # False when only a load was given, and the service rate of 1 stands for any
    flows: Flows


def read_servers(words: Words, default: int | None = None) -> int:
    if "servers" in words:
        return read_whole(words["servers"], "--servers", 1, MOST_SERVERS)
    if default is None:
        arguments = words.get("arguments", ())
        example = arguments[2][:20] if len(arguments) > 2 else 3
        raise InputError(
            "The number of servers is missing. "
            f"Give it, like --servers {example}, or search for it with --find servers and a --target."
        )
    return default


def read_capacity(words: Words, servers: int | None) -> int | None:
    """The most jobs in the system, from --capacity or --waiting-room."""
    if "capacity" not in words and "waiting_room" not in words:
        return None
    if at_most_one(words, "capacity", "waiting_room") == "waiting_room":
        if servers is None:
            raise InputError("With unlimited servers nobody waits, so there is no --waiting-room. Use --capacity.")
        return servers + read_whole(words["waiting_room"], "--waiting-room", 0, MOST_CAPACITY)
    capacity = read_whole(words["capacity"], "--capacity", 0, MOST_CAPACITY)
    if capacity < (servers or 1):
        raise TooSmallError(
            f"--capacity {capacity} counts the jobs in service too, so it must be at least the number of servers, "
            f"{servers or 1}. For {capacity} waiting places use --waiting-room {capacity}."
        )
    return capacity


def read_last(words: Words) -> int | None:
    return read_whole(words["pn"], "--pn", 0, MOST_LISTED) if "pn" in words else None


def read_start(words: Words, queue: Queue) -> int:
    start = read_whole(words.get("start", "0"), "--start", 0, MOST_CAPACITY)
    if queue.top is not None and start > queue.top:
        raise InputError(f"--start {start} is more jobs than the system can hold. Use 0 to {queue.top}.")
    return start


def read_discipline(text: str) -> str:
    if (discipline := DISCIPLINES.get(text.strip().lower())) is None:
        raise InputError(f"--discipline {quoted(text)} is not known. Use fcfs, lcfs, siro or ps.")
    return discipline


def read_request(words: Words, servers: int | None, general: Collection[str] = ()) -> Request:
    """`general` names the sides, of `arrival` and `service`, that are not exponential unless so described."""
    spreads: tuple[Spread, ...] = ()
    if general or not _VARIABILITY.isdisjoint(words):
        from queuecalc.parse.variability import read_spread

        spreads = read_spread(words, "arrival"), read_spread(words, "service")
    flows = read_flows(words, bool(spreads) and spreads[0].has_mean)
    patience = read_amount(words["patience"], "--patience", AS_TIME, zero=False) if "patience" in words else None
    of_arrival, of_service = (spread.timed for spread in spreads) if spreads else ((), ())
    unit = choose_unit(filter(None, (flows.service, *of_service, flows.arrival, *of_arrival, patience)), words)
    arrival, service = as_rate(flows.arrival, unit), as_rate(flows.service, unit)
    if spreads:
        arrival, service = spreads[0].rate(flows.arrival, unit), spreads[1].rate(flows.service, unit)
    timed = arrival is not None or service is not None
    if arrival is None or service is None or "rho" in words or "load" in words:
        arrival, service = _from_load(words, arrival, service, servers)
    if not timed and (stray := next(filter(None, (*of_service, *of_arrival, patience)), None)):
        raise needs_time(stray.label)
    separate = "separate" in words
    population = read_whole(words["population"], "--population", 1, MOST_POPULATION) if "population" in words else None
    if separate and population:
        raise InputError("--separate splits a Poisson stream, which --population is not. Leave one out.")
    queue = Queue(
        arrival_rate=arrival,
        service_rate=service,
        servers=servers,
        capacity=read_capacity(words, 1 if separate else servers),
        population=population,
        separate=separate,
        discipline=read_discipline(words["discipline"]) if "discipline" in words else "fcfs",
        arrivals=spreads[0].variability(arrival, unit, "arrival" in general) if spreads else None,
        service=spreads[1].variability(service, unit, "service" in general) if spreads else None,
        patience=in_unit(patience, unit) if patience else None,
        time_unit=unit,
    )
    return Request(queue, timed, flows)


def needs_time(what: str) -> InputError:
    return InputError(f"{what} needs a scale of time, and a load alone has none. Add --service-time.")


def as_rate(quantity: Quantity | None, unit: str | None) -> Fraction | None:
    if quantity is None:
        return None
    value = in_unit(quantity, unit)
    return value if quantity.power < 0 else Fraction(value.denominator, value.numerator)


def _from_load(
    words: Words, arrival: Fraction | None, service: Fraction | None, servers: int | None
) -> tuple[Fraction, Fraction]:
    key = at_most_one(words, "rho", "load")
    if key is None:
        missing = (
            "arrivals and the service are"
            if arrival is service
            else "service is"
            if service is None
            else "arrivals are"
        )
        raise InputError(
            f"The {missing} missing. Give ARRIVAL SERVICE, each a rate or a mean time, like 20/h 2min, or use "
            "--arrival-rate and --service-time."
        )
    if arrival is not None and service is not None:
        raise InputError(f"{flag(key)} stands in for the arrivals or the service, and both are given. Leave one out.")
    if key == "rho" and ("population" in words or servers is None):
        raise InputError(
            "--rho is λ/(mμ), which is not the utilization with a population or with unlimited servers. "
            "Give the arrivals and the service."
        )
    text = words[key]
    if key == "load" and isinstance(text, str):
        text = (
            text.lower().removesuffix("s").removesuffix("erlang").removesuffix("erl") if "erl" in text.lower() else text
        )
    load = read_positive(text, flag(key)) * (servers if key == "rho" and servers else 1)
    if arrival is None:
        return load * (service or _ONE), service or _ONE
    if not (arrival and load):
        raise InputError(
            f"With an arrival rate or a {flag(key)} of 0 the service cannot be worked out. Give the service."
        )
    return arrival, arrival / load
