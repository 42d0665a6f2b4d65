"""queuecalc mg1"""

from queuecalc.analysis.queues.answer import answer_queue, one_server
from queuecalc.analysis.queues.result import QueueResult
from queuecalc.cli import options
from queuecalc.cli.spec import Command
from queuecalc.errors import InputError
from queuecalc.parse.units import Words


def _answer(words: Words) -> QueueResult:
    if not any(option.key in words for option in options.SERVICE_SPREAD):
        raise InputError(
            "mg1 needs to know how much the service varies. "
            "Add --service-sd, --service-cv, --service-variance or --service-dist; for exponential service use mm1."
        )
    return answer_queue(words, one_server(words, "mg1", "kendall M/G/m"))


COMMAND = Command(
    "Poisson arrivals, solved by Pollaczek and Khinchine's formula. Without a capacity it needs λ < μ.",
    (
        ("42/h 75s --service-sd 25s", "42 landings an hour, each taking 75 s, give or take 25"),
        ("10/h --service-dist uniform:min=2min,max=6min --percentile 95", "A named distribution gives percentiles"),
        ("75s --service-sd 25s --find arrival-rate --target 'Wq<=4min'", "The demand at which the wait reaches 4 min"),
    ),
    options.ARRIVAL_AND_SERVICE,
    options.queue_groups(
        {
            "How the service varies (give one)": options.SERVICE_SPREAD,
            "The queue": (*options.LIMITS, options.SERVERS._replace(help="")),
        }
    ),
    _answer,
)
