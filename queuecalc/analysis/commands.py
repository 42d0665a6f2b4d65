"""Running another command from within an answer, and printing the command line that repeats it."""

import shlex
from collections.abc import Callable
from typing import TypeAlias

from queuecalc.parse.flows import flag
from queuecalc.parse.units import Words
from queuecalc.results.result import Result

Run: TypeAlias = Callable[[str, Words], Result]  # a command's name and words, to its result


def command_line(name: str, words: Words) -> str:
    parts = ["queuecalc", *name.split(), *words.get("arguments", ())]
    for key, value in words.items():
        if value is True:
            parts.append(flag(key))
        elif key != "arguments":
            parts += [word for text in ([value] if isinstance(value, str) else value) for word in (flag(key), text)]
    return shlex.join(parts)
