"""A matrix from an argument, a file or standard input. The content says what form it has."""

import os
import re
import warnings

import numpy as np

from queuecalc.core import progress
from queuecalc.core.chains.chain import MOST_DENSE_STATES
from queuecalc.errors import InputError
from queuecalc.parse.files.source import Source, open_source
from queuecalc.parse.files.table import (
    SPACES,
    Convention,
    Row,
    declared_delimiter,
    delimiter_of,
    lines_or_workbook,
    split_lines,
)
from queuecalc.parse.matrices import edges
from queuecalc.parse.matrices.cells import CellReader
from queuecalc.parse.matrices.grid import read_grid, trimmed
from queuecalc.parse.matrices.matrix import ReadMatrix, check_dense
from queuecalc.parse.matrices.notations import read_notation, split_cells
from queuecalc.parse.units import Words

_LARGE = 100  # lines, from which numpy's own reader is tried first


def read_matrix(arguments: list[str], words: Words, rates: bool = False, square: bool = True) -> ReadMatrix:
    """With `rates`, cells may have units. Only a `square` matrix can be a list of transitions."""
    if len(arguments) != 1:
        fault = "is missing" if not arguments else f"came as {len(arguments)} arguments"
        raise InputError(
            f"The matrix {fault}. Give it in quotes, like '0.9 0.1; 0.5 0.5', or name a file, or - for standard input."
        )
    # A sweep asks many times, and standard input can be read only once.
    key, remembered = (arguments[0], words.get("time_unit")), words.get("matrices", {})
    if key not in remembered:
        remembered[key] = _Reading(words, rates, square).argument(arguments[0])
    matrix: ReadMatrix = remembered[key]
    return matrix


class _Reading:
    def __init__(self, words: Words, rates: bool, square: bool) -> None:
        self._words, self._rates, self._square = words, rates, square

    def _reader(self, delimiter: str | None) -> CellReader:
        return CellReader(Convention(delimiter), self._words if self._rates else None)

    def argument(self, text: str) -> ReadMatrix:
        names_file = re.fullmatch(r"[^\n;\[{]*\.[A-Za-z]\w{0,4}|[^\s\d;,\[{][^\s;,\[{]*", text) and not re.fullmatch(
            r"[-+.\d/eE%]+", text
        )
        if text != "-" and not names_file and not os.path.exists(text.replace("\0", "")):
            if "sheet" in self._words:
                raise InputError("--sheet picks a sheet of a workbook, and this matrix is typed. Leave it out.")
            return self._lines(text.splitlines(keepends=True), "The matrix")
        with open_source(text) as source, progress.task("Reading the matrix"):
            matrix = self._source(source, text.lower().endswith(".tra"))
            return matrix._replace(notes=(*source.notes, *matrix.notes))

    def _source(self, source: Source, prism: bool) -> ReadMatrix:
        sheet = self._words.get("sheet")
        if source.head.startswith(b"\x93NUMPY") and sheet is None:
            from queuecalc.parse.matrices.packed import read_npy

            return ReadMatrix(read_npy(source.seekable(), source.name))
        if (lines := lines_or_workbook(source, sheet)) is not None:
            kept: list[str] = []
            for line in lines:
                if len(kept) < 5:
                    _check_width(line, kept[0] if kept else line)
                kept.append(line)
            return self._lines(kept, source.name, prism)
        from queuecalc.parse.files.workbook import workbook_rows
        from queuecalc.parse.matrices.packed import is_npz, read_npz

        data = source.seekable()
        if is_npz(data):
            return ReadMatrix(read_npz(data, source.name))
        return self._rows([row for row in workbook_rows(source, data, sheet) if any(row[1])], None, source.name)

    def _lines(self, lines: list[str], name: str, prism: bool = False) -> ReadMatrix:
        lines = ["\n" if line.startswith("```") else line for line in lines]
        filled = [line for line in lines if not line.isspace()]
        if filled and filled[0].lstrip().lower().startswith("%%matrixmarket"):
            from queuecalc.parse.matrices.packed import read_matrix_market

            return ReadMatrix(read_matrix_market(filled, name))
        filled = [line for line in filled if not line.startswith("# ")]
        if self._square and filled and (prism or edges.is_prism(filled)):
            return edges.read_prism(filled, self._reader(","))
        declared = declared_delimiter(filled[0]) if filled else None
        delimiter = declared or delimiter_of(filled[:50])
        if len(filled) >= _LARGE and (plain := _plain_numbers(filled, delimiter)) is not None:
            return ReadMatrix(plain)
        is_long_table = len(filled) >= _LARGE and not any(sign in "".join(filled[:5]) for sign in "[{(=\\")
        if not is_long_table and not declared and (rows := read_notation("".join(lines))) is not None:
            return self._rows(rows, None, name)
        if _is_typed(filled[:50], delimiter):
            return self._rows(
                [(i, cells) for i, line in enumerate(lines, 1) if (cells := split_cells(line.strip().rstrip(";")))],
                None,
                name,
            )
        return self._rows(list(split_lines(lines, delimiter, name))[bool(declared) :], delimiter, name)

    def _rows(self, rows: list[Row], delimiter: str | None, name: str) -> ReadMatrix:
        if not any(any(cells) for _, cells in rows):
            raise InputError(f"{name} is empty. Give one row for each state, like '0.9 0.1; 0.5 0.5'.")
        rows = trimmed(rows)
        if self._square and (listed := edges.as_edges(rows)) is not None:
            return edges.read_edges(listed, self._reader(delimiter))
        return read_grid(rows, self._reader(delimiter), self._square)


def _check_width(line: str, first: str) -> None:
    """Refuse a dense table by its first rows, before the rest is read."""
    if (
        len(line) > 2 * MOST_DENSE_STATES
        and not re.search(r"[\[{(&]", first + line)
        and not (";" in line and " " in line)
    ):
        delimiter = delimiter_of([line])
        check_dense(len(line.split(None if delimiter == SPACES else delimiter)) - 1)


def _is_typed(lines: list[str], delimiter: str) -> bool:
    """Rows whose cells are set apart by spaces, though commas or a closing semicolon appear too."""
    if delimiter == ";":
        return (
            all(";" not in line.strip().rstrip(";") and line.count(";") <= 1 for line in lines)
            and len(split_cells(lines[0].rstrip("; \r\n"))) > 1
        )
    spaced = [line for line in lines if re.search(r"\d\s+[-\d]", line) and re.search(r"\d,\d", line)]
    return delimiter == "," and bool(spaced) and all(split_cells(line) == line.split() for line in lines)


def _plain_numbers(lines: list[str], delimiter: str) -> np.ndarray[tuple[int, ...], np.dtype[np.float64]] | None:
    separator = None if delimiter == SPACES else delimiter
    if len(lines[0].split(separator)) != len(lines):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            return np.loadtxt(lines, delimiter=separator, comments=None)
    except ValueError:
        return None
