"""A queue in Kendall's notation: solved by the best method there is, or with no numbers, put into words."""

from collections.abc import Iterable

from queuecalc.analysis.queues.answer import answer_queue
from queuecalc.core.queues.queue import MOST_CAPACITY
from queuecalc.errors import InputError, quoted
from queuecalc.parse.flows import flag
from queuecalc.parse.kendall import INFINITE, Kendall, read_kendall
from queuecalc.parse.numbers import read_whole
from queuecalc.parse.queues import read_discipline, read_servers
from queuecalc.parse.units import Words
from queuecalc.results.blocks import Block, Table
from queuecalc.results.result import Result

_LAWS = {"M": "exponential", "D": "deterministic", "H": "hyperexponential", "E": "erlang"}
_ORDERS = {
    "fcfs": "first come, first served",
    "lcfs": "last come, first served, without preemption",
    "siro": "served in random order",
    "ps": "processor sharing: all jobs present share the servers",
}
_ONLY_PRINTING = {
    "arguments",
    "json",
    "csv",
    "format",
    "get",
    "digits",
    "all",
    "exact",
    "bulk",
    "unlisted",
    "common_unit",
}


def answer_kendall(words: Words) -> Result:
    if not words.get("arguments"):
        raise InputError("The notation is missing. Give it first, like queuecalc kendall M/M/2/5 20/h 2min.")
    text, *flows = words["arguments"]
    notation = read_kendall(text)
    if not flows and words.keys() <= _ONLY_PRINTING:
        return _Meaning(notation)
    words = words | {"arguments": flows}
    words |= _sizes(notation, words, text) | _distributions(notation, words, text)
    if notation.discipline:
        if read_discipline(words.get("discipline", notation.discipline)) != notation.discipline:
            raise InputError(f"--discipline {words['discipline']} contradicts {quoted(text)}. Leave one out.")
        words["discipline"] = notation.discipline
    general = " ".join(
        side for side, letter in (("arrival", notation.arrivals), ("service", notation.service)) if letter == "G"
    )
    result = answer_queue(words, None if notation.servers == INFINITE else read_servers(words), general)
    if "Pn" in result.values:
        result.add_arrivals_per_service()
    return result


def _sizes(notation: Kendall, words: Words, text: str) -> Words:
    """The options that the notation's numbers stand for. One letter in two places is one number."""
    sizes: Words = {}
    by_letter: dict[str, str] = {}
    for key, size in (
        ("servers", notation.servers),
        ("capacity", notation.capacity),
        ("population", notation.population),
    ):
        if size is not None and size != INFINITE and not size.isdigit() and key in words:
            by_letter.setdefault(size, words[key])
    for key, size in (
        ("servers", notation.servers),
        ("capacity", notation.capacity),
        ("population", notation.population),
    ):
        if size is None:
            continue
        stated = size if size == INFINITE or size.isdigit() else by_letter.get(size)
        by_room = key == "capacity" and "waiting_room" in words
        if stated is None and not by_room:
            raise InputError(
                f"The {size} in {quoted(text)} has no value. "
                f"Give it with {flag(key)}, or write the number in its place."
            )
        if (by_room and stated) or (key in words and not _same(stated, words[key], key)):
            raise InputError(
                f"{quoted(text)} already fixes the {key}, so it cannot be given otherwise, found or swept. "
                "Write a letter in its place, like M/M/m/K."
            )
        if stated not in (None, INFINITE):
            sizes[key] = stated
    return sizes


def _same(stated: str | None, given: str, key: str) -> bool:
    if stated is None or stated == INFINITE:
        return False
    return read_whole(stated, flag(key), 0, MOST_CAPACITY) == read_whole(given, flag(key), 0, MOST_CAPACITY)


def _distributions(notation: Kendall, words: Words, text: str) -> Words:
    from queuecalc.parse.distributions import read_spec

    specs: Words = {}
    for side, letter in (("arrival", notation.arrivals), ("service", notation.service)):
        key = f"{side}_dist"
        if letter == "G" or (
            letter == "M"
            and not any(word.startswith(side) and word[8:] in ("dist", "cv", "sd", "variance") for word in words)
        ):
            continue
        name, order = _LAWS[letter[0]], letter[1:] * (letter[0] == "E")
        given = read_spec(words.get(key, name), flag(key))
        if given.name != name or (order and given.numbers.get("k", int(order)) != int(order)):
            raise InputError(
                f"{given.where} contradicts the {letter} in {quoted(text)}. Write G there to name any distribution."
            )
        specs[key] = words.get(key, name)
        if key not in words:
            specs[f"{key}_label"] = f"The notation's {letter},"
        if order and "k" not in given.numbers:
            specs[key] += f"{',' if ':' in specs[key] else ':'}k={order}"
    return specs


def _process_in_words(letter: str, times: str) -> str:
    phases = letter[1:] or "k"
    return {
        "M": f"exponential {times}" + " (a Poisson stream)" * ("arrivals" in times),
        "D": f"deterministic: constant {times}",
        "E": f"Erlang {times}, each the sum of {phases} exponential phases",
        "H": f"hyperexponential {times}, each from one of two exponential phases",
        "G": f"general: {times} of any distribution",
    }[letter[0]]


class _Meaning(Result):
    def __init__(self, notation: Kendall) -> None:
        servers, capacity, population = (None if size == INFINITE else size for size in notation[2:5])
        self._rows = [
            [notation.arrivals, "Arrivals: " + _process_in_words(notation.arrivals, "times between arrivals")],
            [notation.service, "Service: " + _process_in_words(notation.service, "service times")],
            [notation.servers, f"Servers: {servers or 'one for every job, so nobody waits'}"],
            [
                notation.capacity or "",
                "Capacity: "
                + (f"at most {capacity} in the system, those in service included" if capacity else "unlimited"),
            ],
            [notation.population or "", f"Population: {population or 'unlimited'}"],
            [(notation.discipline or "").upper(), f"Discipline: {_ORDERS[notation.discipline or 'fcfs']}"],
        ]
        needs = ["ARRIVAL SERVICE, each a rate or a mean time, like 20/h 2min"]
        # With Poisson arrivals and no queueing, the mean service time is enough.
        mean_is_enough = notation.arrivals == "M" and (servers in (None, capacity) or notation.discipline == "ps")
        for side, letter in (("arrival", notation.arrivals), ("service", notation.service)):
            if letter in ("G", "H2", "E") and not (letter == "G" and mean_is_enough):
                needs.append(
                    f"--{side}-dist erlang:k=3, for the phases"
                    if letter == "E"
                    else f"--{side}-cv" + f" or --{side}-dist" * (letter == "G")
                )
        sizes = {
            size: key
            for key, size in reversed((("servers", servers), ("capacity", capacity), ("population", population)))
        }
        needs += [f"{flag(key)}, for {size}" for size, key in reversed(sizes.items()) if size and not size.isdigit()]
        model = "/".join(filter(None, (row[0] for row in self._rows)))
        super().__init__(model, None, {}, {"meaning": [row[1] for row in self._rows], "needs": needs})

    def tables(self) -> Iterable[Block]:
        return [Table("", (), self._rows), Table("To solve it, add", (), [["", need] for need in self.values["needs"]])]
