"""queuecalc little"""

from queuecalc.analysis.study.little import answer_little
from queuecalc.cli import options
from queuecalc.cli.spec import Command, Option

COMMAND = Command(
    "Give what you know, and get whatever follows from L = λW and ρ = λ/(mμ).",
    (
        ("--arrival-rate 20/h --W 6min", "The mean number present"),
        ("3/s 0.5s -m 2", "The utilization, and the most that two servers can take"),
    ),
    options.ARRIVAL_AND_SERVICE,
    {
        "What you know": (
            Option("--L", "JOBS", "The mean number in the system."),
            Option("--Lq", "JOBS", "The mean number waiting."),
            Option("--W", "TIME", "The mean time in the system."),
            Option("--Wq", "TIME", "The mean wait."),
            *options.RATES,
            *options.LINK,
            options.SERVERS,
            Option("--rho --utilization", "SHARE", "The mean share of servers busy."),
        ),
        "Study": (*options.STUDY, options.SWEEP._replace(help="One answer per value, like W=1..5min.")),
        "Output": (*options.OUTPUT, options.ALL),
    },
    answer_little,
)
