"""queuecalc ctmc"""

from functools import partial

from queuecalc.analysis.chains.answer import answer_chain
from queuecalc.cli import options
from queuecalc.cli.spec import Command

COMMAND = Command(
    "Row i holds the rates out of state i, with or without units. A diagonal of zeros is filled in.",
    (
        ("'-2 1 1; 1 -2 1; 1 1 -2' --start 0 --at 1", "The distribution one unit of time after state 0"),
        ("'0 1/wk; 1/d 0' --states up,down --reward 1,0", "The availability of a machine"),
    ),
    options.MATRIX,
    options.chain_groups(
        (options.AT._replace(help="The distribution at this time; with no start, the matrix e^(Qt)."),),
        (options.TIME_UNIT,),
    ),
    partial(answer_chain, discrete=False),
)
