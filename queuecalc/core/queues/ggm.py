"""G/G/m by Allen and Cunneen's approximation: the M/M/m wait times (ca² + cs²)/2. Also G/G/∞, which is exact."""

from fractions import Fraction

from queuecalc.core.arithmetic import alike
from queuecalc.core.dimensions import TIME
from queuecalc.core.queues import mmm
from queuecalc.core.queues.queue import Queue, Solution, all_served, check_stable
from queuecalc.core.working import Working


def solve(queue: Queue, exact: bool) -> Solution:
    if queue.servers is None:
        return _Unlimited(queue, all_served(queue, Fraction(0)) | {"p_wait": 0, "var_Wq": 0})
    check_stable(queue)
    return _Approximate(queue)


class _Unlimited(Solution):
    notes = ("With unlimited servers the means need no more than the two rates. Pn has no formula.",)

    def explain(self, work: Working) -> None:
        self.show(work, "Time waiting: every job has a server", "Wq", "0")
        self.explain_from_wait(work)


class _Approximate(Solution):
    method = "approximation"
    notes = (
        "L, Lq, W and Wq are Allen and Cunneen's approximation. It is close in heavy traffic, and can be off several "
        "times over in Wq in light traffic. Add --simulate to check it.",
    )

    def __init__(self, queue: Queue) -> None:
        self._scvs = queue.scv("arrival"), queue.scv("service")
        # Never in fractions, which would pass the approximation off as exact.
        self._markovian = mmm.solve(queue._replace(arrivals=None, service=None), exact=False)
        wait, factor = alike(self._markovian.values["Wq"], sum(self._scvs) / 2)
        super().__init__(queue, all_served(queue, wait * factor))

    def explain(self, work: Working) -> None:
        self.explain_stability(work)
        work.step("Offered load, in erlangs", "a", "lam / mu", self.queue.load)
        work.let(c2_a=self._scvs[0], c2_s=self._scvs[1])
        busy = "a**m / (fact(m) * (1 - rho))"
        formula = f"{busy} / (sum(a**n / fact(n), n, 0, m - 1) + {busy})"
        work.step("Chance of waiting in M/M/m, by Erlang's C formula", "C", formula, self._markovian.values["p_wait"])
        work.step("Time waiting in M/M/m", "Wq_M", "C / (m * mu - lam)", self._markovian.values["Wq"], TIME)
        remark = "c2 is the squared coefficient of variation, of the gaps and of service."
        self.show(work, "Time waiting, by the Allen–Cunneen approximation", "Wq", "Wq_M * (c2_a + c2_s) / 2", remark)
        self.explain_from_wait(work)
