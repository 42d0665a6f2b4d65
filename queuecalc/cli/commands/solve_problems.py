"""queuecalc solve-problems"""

from queuecalc.analysis.study.problems import Problems
from queuecalc.cli import options
from queuecalc.cli.respond import run_named
from queuecalc.cli.spec import Command, Option

COMMAND = Command(
    "Each comes with its working and the commands that reproduce it.",
    (
        ("d", "One exercise, worked"),
        ("--questions", "All of them, without the answers"),
        ("a --check Wq=4min", "Check your own answer"),
    ),
    (("ID…", "The exercises to work: a, b, c, d, runway, two-state. All by default."),),
    {
        "Study": (
            Option("--list", "", "Name the exercises."),
            Option("--questions", "", "Hide the answers."),
            options.CHECK,
            Option("--explain", "", "Show the working beside a --check too."),
        ),
        "Output": (*options.PRINTING, options.EXACT),
    },
    lambda words: Problems(words, run_named),
)
