"""The result of `dtmc` or `ctmc`."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from queuecalc.core import progress
from queuecalc.core.arrays import Array
from queuecalc.core.chains.chain import Chain, dense, row_sums, rows_divided, with_diagonal
from queuecalc.core.chains.solver import VOUCHED, Solver
from queuecalc.core.working import Working
from queuecalc.errors import InputError
from queuecalc.parse.chains import ReadChain
from queuecalc.results.blocks import Block, Chart
from queuecalc.results.result import Result, Slip

_ECHOED_STATES = 30
_ASKED = {
    "distribution",
    "transition",
    "long_run",
    "visits",
    "passage",
    "path_probability",
    "reward",
    "steps",
    "checks",
}
_MOST_BARS = 60
_MOST_COLUMNS = 12


class ChainResult(Result):
    def __init__(self, read: ReadChain, ask_again: Callable[[ReadChain], Result]) -> None:
        self.chain, self.states, self.solver = read.chain, read.states, Solver(read.chain)
        self._read, self._ask_again = read, ask_again
        self.start: Array | None = None
        self.path: list[int | None] = []
        inputs: dict[str, Any] = {"size": self.chain.size}
        if self.chain.size <= _ECHOED_STATES:
            inputs["matrix"] = lambda: dense(self.chain.transitions())
        super().__init__("CTMC" if self.chain.stays is None else "DTMC", read.time_unit, inputs, {})
        self.notes += read.notes
        for warning in read.warnings:
            self.warn(warning)

    def lazily(self, compute: Callable[[], Any]) -> Callable[[], Any]:
        """Computed when it is looked at, with progress shown and any doubt about its digits owned up to."""

        def value() -> Any:
            with progress.task("Solving the chain"):
                answer = compute()
            digits = int(-math.log10(max(self.chain.doubt, 1e-13)))
            if self.chain.doubt > VOUCHED and digits < self.float_digits:
                self.warn(
                    f"The sparse solver can vouch for only about {digits} digits here: "
                    "the chain's parts are weakly joined."
                )
            self.float_digits = min(self.float_digits, digits)
            return answer

        return value

    @property
    def shown_unit(self) -> str | None:
        return self.time_unit if self.chain.stays is None else "steps"

    def title(self) -> str:
        return f"{self.model} with {self.chain.size:,} state{'s' * (self.chain.size > 1)}"

    def shown(self) -> Iterable[str]:
        from_start = "passage" in self.values and self.start is not None
        keys = [key for key in ("path_probability", "reward") if key in self.values]
        return keys + ["passage.from_start.probability", "passage.from_start.time"] * from_start

    def tables(self) -> Iterable[Block]:
        from queuecalc.analysis.chains.page import chain_blocks

        return chain_blocks(self)

    def verbatim(self) -> str | None:
        if "diagram" not in self.values:
            return None
        if self.values.keys() & _ASKED:
            raise InputError(
                "--diagram prints the diagram alone. Ask the other questions apart from it, or add --json."
            )
        return str(self.values["diagram"]) + "\n"

    def warn_of_position(self, path: str) -> None:
        for part in path.split("."):
            if (
                part.isdecimal()
                and part in (self.states.labels or ())
                and int(part) < self.chain.size
                and self.states.name(int(part)) != part
            ):
                self.warn(
                    f"A number in a path is a position from 0, so {path} is about state "
                    f"{self.states.name(int(part))}, not state {part}."
                )

    def _vector_key(self) -> str:
        """The distribution that was asked about."""
        asked = [key for key in ("distribution", "long_run") if key in self.values and self.start is not None]
        return asked[0] if asked else "stationary"

    def columns(self) -> dict[str, str]:
        key, states = self._vector_key(), range(min(self.chain.size, _MOST_COLUMNS))
        if "transition" in self.values:
            pairs = [(i, j) for i in states for j in states][:_MOST_COLUMNS]
            return {f"transition.{i}.{j}": f"{self.states.name(i)} → {self.states.name(j)}" for i, j in pairs}
        return super().columns() | {f"{key}.{i}": self.states.name(i) for i in states}

    def chart(self) -> Chart | None:
        key = self._vector_key()
        if (shares := self.get(key)) is None:
            raise InputError("This chain has no single stationary distribution to plot. Add --start with --long-run.")
        shown = np.sort(np.argsort(-shares.astype(float), kind="stable")[:_MOST_BARS])
        title = self.title() + f", the {_MOST_BARS} likeliest" * (self.chain.size > _MOST_BARS)
        return Chart(
            title,
            "State",
            self.measure(key).words,
            self.states.names(shown),
            {"": [float(p) for p in shares[shown]]},
            bars=True,
        )

    def explain(self, work: Working) -> None:
        from queuecalc.analysis.chains.working import explain_chain

        explain_chain(self, work)

    def slips(self) -> Iterable[Slip]:
        hint = "That comes from reading the matrix by column. Each row is a from-state"
        moves, stays = self.chain.moves.T, self.chain.stays
        if self.chain.size > _ECHOED_STATES:
            return
        if stays is None:
            yield Slip(
                f"{hint}, so solve πQ = 0, not Qπ = 0.",
                lambda: self._ask_again(self._read._replace(chain=Chain(moves, None))),
            )
        else:
            yield Slip(f"{hint}, so multiply as πP, not Pπ.", lambda: self._by_column(normalized=False))
            yield Slip(f"{hint}, and it is the rows that sum to 1.", lambda: self._by_column(normalized=True))
        even = self.chain.filled(self.chain.size, 1) / self.chain.size
        yield Slip(
            f"{hint}: with the vector on the right, every chain gives equal shares.",
            lambda: Result("", None, {}, {"stationary": even}),
        )

    def _by_column(self, normalized: bool) -> Result:
        matrix = self.chain.transitions().T
        sums = row_sums(matrix)
        matrix = rows_divided(matrix, sums + (sums == 0)) if normalized else matrix
        stays = matrix.diagonal().copy()
        return self._ask_again(self._read._replace(chain=Chain(with_diagonal(matrix, stays * 0), stays)))
