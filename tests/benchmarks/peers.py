"""The same question put to whichever peers are installed. They are no dependency of the product."""

import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

from tests.benchmarks.timing import faster, ours, run, script, seconds

PYWORKFORCE = """
from pyworkforce.queuing import ErlangC
print(ErlangC(transactions=1000000, aht=3, asa=20 / 60, interval=30).required_positions(0.8)["raw_positions"])
"""


def octave(code):
    return ["octave-cli", "--quiet", "--eval", f"pkg load queueing; {code}"]


def side_by_side(what, line, peer):
    answers = []
    for command in (ours(line), peer):
        run(command)
        answers.append(f"{float(Path('out').read_text()):.10g}")
    return faster(f"{what} (ours {answers[0]}, theirs {answers[1]})", *seconds(ours(line), peer, rounds=5))


def rows():
    if shutil.which("octave-cli") and not subprocess.run(octave(""), capture_output=True).returncode:
        for what, line, call in (
            ("M/M/3", "mmm 2 1 -m 3", "qsmmm(2, 1, 3)"),
            ("M/M/500", "mmm 495 1 -m 500", "qsmmm(495, 1, 500)"),
            ("M/M/1/10 at ρ = 1 + 1e-9", "mm1 1.000000001 1 -K 10", "qsmm1k(1.000000001, 1, 10)"),
        ):
            yield side_by_side(
                f"L of {what}, beside octave-queueing",
                f"{line} --get L",
                octave(f"[U, R, L] = {call}; printf('%.17g', L)"),
            )
    if find_spec("pyworkforce"):
        line = "erlang c --load 100000 --aht 3min --answer-time 20s --service-level 80% --get found.servers"
        yield side_by_side("Agents for 100,000 erlangs, beside pyworkforce", line, script("peer.py", PYWORKFORCE))
