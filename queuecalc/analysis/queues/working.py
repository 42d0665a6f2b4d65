"""The working of a queue: the inputs in one unit, then the model's own steps."""

from typing import TYPE_CHECKING

from queuecalc.core.dimensions import RATE, TIME
from queuecalc.core.working import Working
from queuecalc.parse.units import RESULT_UNIT, Quantity, factor, in_unit

if TYPE_CHECKING:
    from queuecalc.analysis.queues.result import QueueResult


def explain_conversion(work: Working, words: str, symbol: str, given: Quantity, unit: str | None) -> None:
    """One step that brings an input into the result's unit. `words` names the input."""
    dimension = TIME if given.power == 1 else RATE
    if given.unit in (unit, RESULT_UNIT, None) or unit is None:
        work.step(words, symbol, None, given.value, dimension)
        return
    assert given.unit is not None
    ratio = factor(given.unit, unit, 1)
    large, small, size = (given.unit, unit, ratio) if ratio > 1 else (unit, given.unit, 1 / ratio)
    sign = "*" if (ratio > 1) == (given.power > 0) else "/"
    work.let(given=given.value, factor=size)
    title = f"{words}: convert {given.text.strip()} to {'per ' * (given.power < 0)}{unit}"
    work.step(
        title,
        symbol,
        f"given {sign} factor",
        in_unit(given, unit),
        dimension,
        f"1 {large} is {size} {small}.",
    )


def explain_rate(work: Working, side: str, given: Quantity, unit: str | None) -> None:
    """The steps from ARRIVAL or SERVICE to `lam` or `mu`."""
    symbol, time, time_words = (
        ("lam", "A", "Mean time between arrivals") if side == "Arrival" else ("mu", "S", "Mean service time")
    )
    if given.power < 0:
        explain_conversion(work, f"{side} rate", symbol, given, unit)
        return
    if given.unit not in (unit, RESULT_UNIT):
        explain_conversion(work, time_words, time, given, unit)
    work.let(**{time: in_unit(given, unit)})
    work.step(
        f"{side} rate: one over the {time_words.lower()}",
        symbol,
        f"1 / {time}",
        1 / in_unit(given, unit),
        RATE,
    )


def explain_queue(result: "QueueResult", work: Working) -> None:
    queue, flows = result.queue, result.request.flows
    work.let(m=queue.servers, K=queue.capacity, N=queue.population, a=queue.load)
    for side, given in (("Service", flows.service), ("Arrival", flows.arrival))[
        :: -1 if flows.arrival else 1
    ]:
        if given:
            explain_rate(work, side, given, queue.time_unit)
    if not result.request.timed:
        remark = "Only the load is given, so times below are in mean service times."
        work.step("Service rate", "mu", None, queue.service_rate, remark=remark)
    elif not flows.service:
        formula = "lam / a" if flows.arrival and not queue.service else None
        work.step("Service rate, from the other inputs", "mu", formula, queue.service_rate, RATE)
    if not flows.arrival:
        formula = None if queue.arrivals else "a * mu"
        work.step("Arrival rate, from the other inputs", "lam", formula, queue.arrival_rate, RATE)
    result.solution.explain(work)
