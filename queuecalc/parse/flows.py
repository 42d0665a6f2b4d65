"""Which input gives the arrivals and which the service, among the many ways to say each."""

from collections.abc import Sequence
from typing import NamedTuple

from queuecalc.errors import InputError, quoted
from queuecalc.parse.quantities import AS_RATE, AS_TIME, EITHER, read_amount
from queuecalc.parse.units import Quantity, Words

_ARRIVAL = (("arrival_rate", "--arrival-rate", AS_RATE), ("interarrival_time", "--interarrival-time", AS_TIME))
_SERVICE = (("service_rate", "--service-rate", AS_RATE), ("service_time", "--service-time", AS_TIME))


class Flows(NamedTuple):
    arrival: Quantity | None
    service: Quantity | None


def flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def at_most_one(words: Words, *keys: str) -> str | None:
    """Which of some options that say the same thing was given."""
    given = [key for key in keys if key in words]
    if len(given) > 1:
        raise InputError(f"{flag(given[0])} and {flag(given[1])} both set the same thing. Leave one out.")
    return given[0] if given else None


def _named(words: Words, options: Sequence[tuple[str, str, int]], zero: bool) -> Quantity | None:
    found = None
    for key, label, kind in options:
        if key in words:
            if found:
                raise InputError(f"{found.label} and {label} both set the same thing. Leave one out.")
            found = read_amount(words[key], label, kind, zero=zero and kind == AS_RATE)
    return found


def _link(words: Words, service: Quantity | None) -> Quantity:
    from queuecalc.parse.links import read_link

    if service:
        raise InputError(f"{service.label} and a link's size and speed both set the service. Leave one out.")
    if "packet_size" not in words or "link_speed" not in words:
        raise InputError(
            "A link needs both --packet-size and --link-speed, like --packet-size 125B --link-speed 56kbit/s."
        )
    return read_link(words["packet_size"], words["link_speed"])


def read_flows(words: Words, arrival_known: bool = False) -> Flows:
    """`arrival_known` says that a distribution gives the arrivals, so that a lone positional is the service."""
    arrival, service = _named(words, _ARRIVAL, zero=True), _named(words, _SERVICE, zero=False)
    if "packet_size" in words or "link_speed" in words:
        service = _link(words, service)
    texts = words.get("arguments", ())
    if not texts:
        return Flows(arrival, service)
    if len(texts) > 2:
        raise InputError(
            f"{len(texts)} values were given, ending in {quoted(texts[-1])}, but there are only two: ARRIVAL SERVICE. "
            "Put a value with spaces in quotes ('20 per hour'), and give servers with -m."
        )
    if len(texts) == 2:
        arrival_text, service_text = texts
    elif arrival or "rho" in words or "load" in words or (arrival_known and not service):
        arrival_text, service_text = None, texts[0]
    else:
        arrival_text, service_text = texts[0], None
    return Flows(_positional(arrival_text, "ARRIVAL", arrival), _positional(service_text, "SERVICE", service))


def _positional(text: str | None, label: str, named: Quantity | None) -> Quantity | None:
    if text is None:
        return named
    if named:
        raise InputError(
            f"{label} {quoted(text)} and {named.label} both set the {label.lower()}. Leave one out; "
            "what is found or swept is not given as well."
        )
    quantity = read_amount(text, label, EITHER)
    if not quantity.value and (label == "SERVICE" or quantity.power == AS_TIME):
        raise InputError(f"{label} {quoted(text)} must be above 0.")
    return quantity
