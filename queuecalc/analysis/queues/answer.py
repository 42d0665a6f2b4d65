"""From the words of a queue command to its result."""

from collections.abc import Collection

from queuecalc.analysis.queues.result import QueueResult
from queuecalc.core.numerals import numeral, with_unit
from queuecalc.core.queues.methods import solve
from queuecalc.core.queues.queue import Unsteady
from queuecalc.errors import InputError, NoSteadyStateError
from queuecalc.parse.queues import Request, read_last, read_request, read_servers
from queuecalc.parse.units import SECONDS, Words, factor


def wants_fractions(words: Words) -> bool:
    """`bulk` marks one of many answers, where fractions are worth their time only on request."""
    return ("exact" in words or not words.get("bulk")) and "inexact" not in words


def answer_queue(words: Words, servers: int | None, general: Collection[str] = ()) -> QueueResult:
    return answer_request(read_request(words, servers, general), words)


def _in_typed_terms(error: NoSteadyStateError, request: Request, words: Words) -> NoSteadyStateError:
    """With the bound on arrivals in the unit that they came in too."""
    queue, arrival = request.queue, request.flows.arrival
    if str(words.get("rho", "")).isdigit() and 1 < int(words["rho"]) <= 100:
        return NoSteadyStateError(f"{error} For a percentage write --rho {words['rho']}%.")
    if arrival and arrival.unit in SECONDS and queue.time_unit not in (None, arrival.unit) and queue.servers:
        bound = queue.servers * queue.service_rate * factor(queue.time_unit, arrival.unit, -1)
        return NoSteadyStateError(f"{error} That is {with_unit(numeral(bound, 6), arrival.unit, -1)}.")
    return error


def answer_request(request: Request, words: Words, kind: type[QueueResult] = QueueResult) -> QueueResult:
    try:
        solution = solve(request.queue, wants_fractions(words))
    except NoSteadyStateError as error:
        if "at" not in words and "steps" not in words:
            raise _in_typed_terms(error, request, words) from None
        solution = Unsteady(request.queue, error)
    result = kind(request, solution, read_last(words), "pn" in words or "unlisted" not in words)
    if "inexact" in words:
        result.forget_exactness()
    if "at" in words:
        from queuecalc.analysis.queues.transient import add_transient

        add_transient(result, words)
    elif "start" in words and "steps" not in words:
        later = "--steps N" if request.queue.frame else "--at TIME"
        raise InputError(f"--start says where the queue begins, for a later moment. Add {later}, or leave it out.")
    return result


def one_server(words: Words, command: str, instead: str) -> int:
    """Single-server commands take `--servers 1`, so that a batch may have that column for every row."""
    if "servers" in words and (isinstance(words["servers"], int) or read_servers(words) != 1):
        raise InputError(f"{command} has one server. For another number, or to find it, use {instead}.")
    return 1
