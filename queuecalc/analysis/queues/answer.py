"""From the words of a queue command to its result."""

from queuecalc.analysis.queues.result import QueueResult
from queuecalc.core.queues.methods import solve
from queuecalc.core.queues.queue import Unsteady
from queuecalc.errors import InputError, NoSteadyStateError
from queuecalc.parse.queues import Request, read_last, read_request
from queuecalc.parse.units import Words


def wants_fractions(words: Words) -> bool:
    """`bulk` marks one of many answers, where fractions are worth their time only on request."""
    return ("exact" in words or not words.get("bulk")) and "inexact" not in words


def answer_queue(words: Words, servers: int | None, general: str = "") -> QueueResult:
    return answer_request(read_request(words, servers, general), words)


def answer_request(request: Request, words: Words) -> QueueResult:
    try:
        solution = solve(request.queue, wants_fractions(words))
    except NoSteadyStateError as error:
        if "at" not in words:
            raise
        solution = Unsteady(request.queue, error)
    result = QueueResult(request, solution, read_last(words), "pn" in words or "unlisted" not in words)
    if "inexact" in words:
        result.forget_exactness()
    if "at" in words:
        from queuecalc.analysis.queues.transient import add_transient

        add_transient(result, words)
    elif "start" in words:
        raise InputError("--start says where --at begins. Add --at TIME, or leave it out.")
    return result


def one_server(words: Words, command: str, instead: str) -> int:
    """Single-server commands take `--servers 1`, so that a batch may have that column for every row."""
    if "servers" in words and (isinstance(words["servers"], int) or words["servers"].strip() != "1"):
        raise InputError(f"{command} has one server. For another number, or to find it, use {instead}.")
    return 1
