"""queuecalc mminf"""

from queuecalc.analysis.queues.answer import answer_queue
from queuecalc.analysis.queues.result import QueueResult
from queuecalc.cli import options
from queuecalc.cli.spec import Command
from queuecalc.errors import InputError
from queuecalc.parse.units import Words


def _answer(words: Words) -> QueueResult:
    if "servers" in words or "capacity" in words:
        raise InputError(
            "mminf has no limit on its servers or its capacity, so neither can be found. Use mmm or erlang b."
        )
    return answer_queue(words, None)


COMMAND = Command(
    "Nobody waits. The number present is Poisson with mean λ/μ, whatever the service distribution.",
    (
        ("8s 5s", "A job every 8 s that runs for 5 s"),
        ("200/s 5s --percentile 99.9", "How many run at once, at the 99.9th percentile?"),
    ),
    options.ARRIVAL_AND_SERVICE,
    options.queue_groups({"The queue": (options.POPULATION,)}, (*options.RATES, options.LOAD, *options.LINK)),
    _answer,
)
