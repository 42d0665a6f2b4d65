"""The working of a queue: the inputs in one unit, then the model's own steps."""

from typing import TYPE_CHECKING

from queuecalc.analysis.conversions import explain_rate
from queuecalc.core.dimensions import RATE
from queuecalc.core.working import Working

if TYPE_CHECKING:
    from queuecalc.analysis.queues.result import QueueResult


def explain_queue(result: "QueueResult", work: Working) -> None:
    queue, flows = result.queue, result.request.flows
    work.let(m=queue.servers, K=queue.capacity, N=queue.population, a=queue.load)
    for symbol, given in (("lam", flows.arrival), ("mu", flows.service)):
        if given:
            explain_rate(work, symbol, given, queue.time_unit)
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
