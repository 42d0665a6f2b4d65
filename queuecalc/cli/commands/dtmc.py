"""queuecalc dtmc"""

from functools import partial

from queuecalc.analysis.chains.answer import answer_chain
from queuecalc.cli import options
from queuecalc.cli.spec import Command, Option

COMMAND = Command(
    "Row i holds the chances of each next state from state i, and sums to 1.",
    (
        ("'3/4 1/4; 1/2 1/2'", "The stationary distribution, in fractions"),
        ("'.9 .1; .5 .5' --states dry,wet --start wet --steps 3", "Three days after a wet one"),
        ("'1 0 0 0; .5 0 .5 0; 0 .5 0 .5; 0 0 0 1' --visits", "A gambler's ruin"),
    ),
    options.MATRIX,
    options.chain_groups(
        (
            Option("--steps", "N", "The distribution after N steps; with no start, the matrix P^N."),
            Option("--path", "A,B,C", "The chance of these states in turn. * is any state."),
        ),
        (Option("--normalize", "", "Scale each row to sum to 1, as for counts."),),
    ),
    partial(answer_chain, discrete=True),
)
