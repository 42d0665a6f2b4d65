"""One exercise being worked: the commands that it runs, their steps, and the answers taken from them."""

from collections.abc import Iterable, Sequence
from typing import Any

from queuecalc.analysis.commands import Run, command_line
from queuecalc.core.arithmetic import Real
from queuecalc.core.dimensions import Amount, Dimension
from queuecalc.core.working import Step, Working
from queuecalc.results.blocks import Block, Exact, Table, Text
from queuecalc.results.measures import Measure
from queuecalc.results.result import Result


class Worksheet(Result):
    """Its values are the exercise's answers."""

    def __init__(self, name: str, run: Run) -> None:
        super().__init__(name, None, {}, {})
        self._run, self.work = run, Working()
        self.own_measures: dict[str, Measure] = {}
        self.commands: list[str] = []
        self.working: list[Block] = []
        self._sources: dict[str, tuple[Result, str]] = {}

    def run(self, title: str, name: str, *arguments: str, only: str | None = None, **options: Any) -> Result:
        """With `only`, the working stops at the step that reaches that symbol."""
        words = {"arguments": list(arguments), **options}
        result = self._run(name, words | {"explain": True})
        self.commands.append(command_line(name, words))
        self.work.time_unit = self.time_unit = self.time_unit or result.time_unit
        steps: list[Step] = result.records()[0].get("steps")
        last = next((i for i, step in enumerate(steps) if step.symbol == only), len(steps))
        self.working += [*[Text([title], "section")] * bool(title), *steps[: last + 1]]
        return result

    def step(self, title: str, symbol: str, formula: str, value: Real, dimension: Dimension, remark: str = "") -> None:
        self.work.step(title, symbol, formula, value, dimension, remark)
        self.working.append(self.work.steps[-1])

    def remark(self, text: str) -> None:
        self.notes.append(text)

    def own_answer(self, key: str, value: Any, words: str, dimension: Dimension) -> None:
        self.values[key] = value
        self.own_measures[key] = Measure(key, key, words, dimension)

    def answer(self, key: str, result: Result, path: str, words: str = "") -> None:
        measure, value = result.measure(path), result.get(path)
        self.own_answer(
            key, value.tolist() if hasattr(value, "tolist") else value, words or measure.words, measure.dimension
        )
        self._sources[key] = result, path

    def answers_from(self, key: str, results: Sequence[Result], path: str) -> None:
        measure = results[0].measure(path)
        self.own_answer(key, [result.get(path) for result in results], measure.words, measure.dimension)
        self._sources |= {f"{key}.{i}": (result, path) for i, result in enumerate(results)}

    def checked_in(self, key: str) -> list[tuple[Result, str]]:
        """The command's own result comes first, since it knows the unit and the slips."""
        head, dot, rest = key.partition(".")
        result, path = self._sources.get(key) or self._sources.get(head) or (None, "")
        return [*([(result, path if key in self._sources else path + dot + rest)] if result else []), (self, key)]

    def rivals(self) -> Iterable[str]:
        return [key for key, value in self.values.items() if not isinstance(value, list)]

    def _shown(self, key: str, value: Real) -> Amount:
        source = self._sources.get(key, (self, ""))[0]
        return Amount(value, self.own_measures[key].dimension, source.shown_unit)

    def tables(self) -> Iterable[Block]:
        singles = [
            [key, self.own_measures[key].words, self._shown(key, self.values[key]), Exact(self.values[key])]
            for key in self.rivals()
        ]
        lists = {key: value for key, value in self.values.items() if isinstance(value, list)}
        length = max(map(len, lists.values()), default=0)
        rows: list[list[Any]] = [[] for _ in range(length)]
        for key, items in lists.items():
            every = length // len(items)  # a rise belongs to the second row of its pair
            for i, row in enumerate(rows):
                filled = i % every == every - 1
                row += (
                    [self._shown(key, items[i // every]), Exact(items[i // every]) if length < 5 else ""]
                    if filled
                    else ["", ""]
                )
        header = [title for key in lists for title in (key.replace("_percent", " %").replace("_", " "), "")]
        return [Table("", header, rows), Table("", (), singles)]
