"""A queue that no formula covers. Its values stay open for a simulation to fill."""

from queuecalc.core.queues.queue import Queue, Solution, check_stable


def solve(queue: Queue, exact: bool) -> Solution:
    check_stable(queue)
    return _Unsolved(queue, {} if queue.population else {"offered_load": queue.load})


class _Unsolved(Solution):
    method = "simulation"
    float_digits = 4
    notes = ("No formula covers this queue, so every figure is an estimate from a simulation.",)
