"""queuecalc mmm"""

from queuecalc.analysis.queues.answer import answer_queue
from queuecalc.cli import options
from queuecalc.cli.spec import Command, Option
from queuecalc.parse.queues import read_servers

_SEPARATE = Option("--separate", "", "One queue per server, chosen at random. A capacity is then per queue.")

COMMAND = Command(
    "Poisson arrivals and exponential service. Without a capacity or a population it needs λ < mμ.",
    (
        ("100/h 3min -m 8", "100 jobs an hour, of 3 minutes each, on 8 servers"),
        ("100/h 3min --find servers --target 'Wq<=10s'", "The fewest servers for a mean wait of 10 s"),
        ("8h 1h -m 2 -N 10", "10 machines that each run 8 h between faults, and 2 repairers"),
    ),
    options.ARRIVAL_AND_SERVICE,
    options.queue_groups({"The queue": (options.SERVERS, *options.LIMITS, _SEPARATE)}),
    lambda words: answer_queue(words, read_servers(words)),
)
