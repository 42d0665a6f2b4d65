"""Running the command line, in this process or as a real one."""

import io
import json
import os
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from queuecalc.cli.app import run as run_app

ROOT = Path(__file__).parents[2]
PROGRAM = [sys.executable, "-m", "queuecalc"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def run(line, stdin=""):
    data = stdin.encode() if isinstance(stdin, str) else stdin
    out, err = io.StringIO(), io.StringIO()
    with (
        redirect_stdout(out),
        redirect_stderr(err),
        patch("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data)))),
    ):
        status = run_app(shlex.split(line) if isinstance(line, str) else line)
    return Outcome(status, out.getvalue(), err.getvalue())


def strict_json(text):
    def reject(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=reject)


def answer(line, stdin="", status=0):
    outcome = run(f"{line} --json" if isinstance(line, str) else [*line, "--json"], stdin)
    assert outcome.status == status, f"{line}: {outcome.err}"
    return strict_json(outcome.out)


def chance(line, event):
    return answer(f"{line} --prob '{event}'")["probabilities"][0]["value"]


def refusal(line, stdin="", status=2):
    outcome = run(line, stdin)
    assert (outcome.status, outcome.out) == (status, ""), f"{line}: {outcome}"
    assert outcome.err.startswith("error: ") and outcome.err.count("\n") == 1
    return outcome.err


def environment(**more):
    """For a real process: this checkout's code, and this interpreter's `queuecalc` first on the path."""
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
    return os.environ | {"PYTHONPATH": str(ROOT), "PATH": path, "PYTHONUNBUFFERED": ""} | more


def process(line, env=None, **options):
    return subprocess.run(
        [*PROGRAM, *shlex.split(line)],
        capture_output=True,
        text=True,
        env=environment(**env or {}),
        timeout=120,
        **options,
    )
