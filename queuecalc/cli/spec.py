"""A command as data. The parser, the help, the completions and `batch` are all made from it."""

from collections.abc import Callable
from typing import NamedTuple

from queuecalc.parse.units import Words
from queuecalc.results.result import Result


class Option(NamedTuple):
    flags: str  # the long name first, then any aliases
    value: str  # what it takes, for the help; empty for a switch
    help: str  # empty hides it
    many: bool = False
    choices: tuple[str, ...] = ()  # offered by the completions

    @property
    def key(self) -> str:
        return self.flags.partition(" ")[0][2:].replace("-", "_")


class Command(NamedTuple):
    about: str  # after the summary, in its own help
    examples: tuple[tuple[str, str], ...]  # the arguments, and what they ask
    arguments: tuple[tuple[str, str], ...]  # each positional's name and help
    groups: dict[str, tuple[Option, ...]]
    answer: Callable[[Words], Result] | None = None
    stream: Callable[[Words], int] | None = None  # for a command that prints as it goes

    @property
    def options(self) -> list[Option]:
        return [option for group in self.groups.values() for option in group]
