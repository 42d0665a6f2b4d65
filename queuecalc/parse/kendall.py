"""Kendall's notation: A/S/c[/K[/N]][/discipline]."""

import re
from typing import NamedTuple

from queuecalc.errors import InputError, quoted
from queuecalc.parse.numbers import check_length, tidy
from queuecalc.parse.queues import DISCIPLINES

INFINITE = "inf"
_DISCIPLINES = DISCIPLINES | {"random": "siro", "rss": "siro", "gd": "fcfs"}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₖᵣ∞", "0123456789kr∞", "_{}() ")


class Kendall(NamedTuple):
    """A process is M, D, H2, G, E or E with its order. A size is digits, `inf`, a letter, or None if left out."""

    arrivals: str
    service: str
    servers: str
    capacity: str | None
    population: str | None
    discipline: str | None

    @property
    def processes(self) -> dict[str, str]:
        return {"arrival": self.arrivals, "service": self.service}

    @property
    def sizes(self) -> dict[str, str | None]:
        return {"servers": self.servers, "capacity": self.capacity, "population": self.population}


def read_kendall(text: str) -> Kendall:
    check_length(text, "The notation", 200)
    parts = re.split("[/:|-]", tidy(text).translate(_SUBSCRIPTS))
    discipline = next((part for part in parts[3:] if part.lower() in _DISCIPLINES), None)
    if discipline:
        parts.remove(discipline)
    if not 3 <= len(parts) <= 5:
        raise InputError(
            f"{quoted(text)} is not Kendall's notation. Write arrivals/service/servers, and then any of /capacity, "
            "/population and /discipline, like M/M/2/5 or M/G/1/LCFS."
        )
    sizes = [*(_size(part, text) for part in parts[2:]), None, None]
    return Kendall(
        _process(parts[0], text),
        _process(parts[1], text),
        sizes[0] or "",
        sizes[1],
        sizes[2],
        discipline and _DISCIPLINES[discipline.lower()],
    )


def _process(part: str, text: str) -> str:
    letters = {"GI": "G", "H": "H2"}.get(part.upper(), part.upper())
    if re.fullmatch(r"M|D|G|H2|E[1-9][0-9]{0,8}", letters):
        return letters
    if re.fullmatch(r"E[A-Z]?", letters):
        return "E"
    raise InputError(
        f"{quoted(part)} in {quoted(text)} is not a distribution. "
        "Use M (exponential), D (deterministic), E3 (Erlang), H2 (hyperexponential) or G (general)."
    )


def _size(part: str, text: str) -> str:
    if part.lower() in ("", "inf", "∞", "infinity", "oo"):
        return INFINITE
    if re.fullmatch(r"[0-9]+|[A-Za-z]", part):
        return part
    raise InputError(
        f"{quoted(part)} in {quoted(text)} is not a size or a discipline. "
        "Use a whole number, inf, or a letter that an option fills in; the disciplines are FCFS, LCFS, SIRO and PS."
    )
