"""queuecalc mm1"""

from queuecalc.analysis.queues.answer import answer_queue, one_server
from queuecalc.cli import options
from queuecalc.cli.spec import Command

COMMAND = Command(
    "Poisson arrivals and exponential service. Without a capacity or a population it needs λ < μ.",
    (
        ("3min 2min", "A job every 3 minutes, served in 2"),
        ("20/h 2min -K 5 --prob 'Wq>5min'", "With room for 5: how many wait over 5 minutes?"),
        ("4 5 --explain", "λ = 4 and μ = 5, with the working"),
    ),
    options.ARRIVAL_AND_SERVICE,
    options.queue_groups({"The queue": (*options.LIMITS, options.SERVERS._replace(help=""))}),
    lambda words: answer_queue(words, one_server(words, "mm1", "mmm")),
)
