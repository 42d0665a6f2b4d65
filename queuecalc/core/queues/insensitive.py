"""M/G/m/m and M/G/∞. Where nobody waits, the number present depends on the mean service time alone."""

from queuecalc.core.laws.law import Law
from queuecalc.core.queues import methods
from queuecalc.core.queues.queue import Borrowed, Queue, Solution


def solve(queue: Queue, exact: bool) -> Solution:
    assert queue.service is not None
    variance = None if queue.service.scv is None else queue.service.scv / queue.service_rate**2
    return _Insensitive(queue, methods.solve(queue._replace(service=None), exact), {"var_W": variance})


class _Insensitive(Borrowed):
    notes = ("Nobody waits, so the counts depend on the mean service time alone, not on its distribution.",)

    def wait(self) -> Law:
        return self.base.wait()

    def stay(self) -> Law:
        if self.queue.service and self.queue.service.law:
            return self.queue.service.law
        return super().stay()
