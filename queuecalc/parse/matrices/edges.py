"""Lists of transitions: edge lists of from, to and value, and PRISM's .tra files."""

from fractions import Fraction

import numpy as np

from queuecalc.core.chains.chain import Array, Matrix
from queuecalc.errors import InputError, quoted
from queuecalc.parse.files.table import Row, column_key
from queuecalc.parse.matrices.cells import CellReader, is_value
from queuecalc.parse.matrices.grid import is_numbering
from queuecalc.parse.matrices.matrix import ReadMatrix, check_sparse

_FROM = (
    "from",
    "source",
    "src",
    "origin",
    "from_state",
    "state_from",
    "current",
    "state",
    "start",
    "i",
    "row",
)
_TO = (
    "to",
    "target",
    "dst",
    "dest",
    "destination",
    "to_state",
    "state_to",
    "next",
    "next_state",
    "end",
    "j",
    "col",
)
_VALUE = ("value", "probability", "prob", "p", "rate", "weight", "count", "n")
_AS_DENSE = 100


def _named_columns(header: list[str]) -> list[int] | None:
    keys = [column_key(title) for title in header]
    found = [next((keys.index(name) for name in names if name in keys), None) for names in (_FROM, _TO, _VALUE)]
    ends = [column for column in found[:2] if column is not None]
    others = [i for i in range(len(keys)) if i not in ends]
    if len(ends) < 2 or not (found[2] is not None or len(others) == 1):
        return None
    return [*ends, others[0] if found[2] is None else found[2]]


def _is_whole(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 16


def _is_numbered_matrix(rows: list[Row]) -> bool:
    """Three states under a header of numbers have the shape of four edges."""
    if len(rows) != 4 or not is_numbering(rows[0][1]):
        return False
    try:
        return all(sum(map(Fraction, cells)) in (0, 1, 100) for _, cells in rows[1:])
    except (ValueError, ZeroDivisionError):
        return False


def as_edges(rows: list[Row]) -> list[Row] | None:
    """The rows as from, to and value, if that is what they are."""
    header = rows[0][1]
    columns = _named_columns(header) if len(header) < 50 else None
    if columns and not (len(rows) == len(header) and [cells[0] for _, cells in rows[1:]] == header[1:]):
        for line, cells in rows:
            if len(cells) <= max(columns) or not all(cells[i] for i in columns):
                raise InputError(f"Line {line} lacks one of from, to and value. Give all three.")
        return [(line, [cells[i] for i in columns]) for line, cells in rows[1:]]
    if any(len(cells) != 3 for _, cells in rows):
        return None
    body = rows[1:] if len(rows) > 3 and not is_value(header[2]) else rows
    by_name = all(not is_value(cells[1]) and is_value(cells[2]) for _, cells in body[:50])
    by_number = len(body) > 3 and all(_is_whole(cell) for _, cells in body for cell in cells[:2])
    return body if by_name or (by_number and not _is_numbered_matrix(rows)) else None


def assembled(size: int, sources: Array, targets: Array, values: Array) -> Matrix:
    """Repeated transitions add up."""
    if size <= _AS_DENSE:
        matrix = np.full((size, size), values[0] * 0 if len(values) else 0.0, dtype=values.dtype)
        np.add.at(matrix, (sources, targets), values)
        return matrix
    from scipy.sparse import csr_array

    return csr_array((values.astype(float), (sources, targets)), shape=(size, size))


def read_edges(rows: list[Row], reader: CellReader) -> ReadMatrix:
    if not rows:
        raise InputError("The edge list has a header and no transitions. Add a row of from, to and value for each.")
    names = list(dict.fromkeys(name for _, cells in rows for name in cells[:2]))
    names = sorted(names, key=int) if all(map(_is_whole, names)) else names
    check_sparse(len(names), len(rows))
    position = {name: i for i, name in enumerate(names)}
    sources, targets = (np.array([position[cells[end]] for _, cells in rows]) for end in (0, 1))
    values = reader.read([cells[2] for _, cells in rows], lambda i: f"line {rows[i][0]}")
    _, firsts, counts = np.unique(sources * len(names) + targets, return_index=True, return_counts=True)
    notes = [
        (
            f"The transition from {quoted(rows[i][1][0])} to {quoted(rows[i][1][1])} is listed more than once, and its "
            "values are added."
        )
        for i in firsts[counts > 1][:1]
    ]
    matrix = assembled(len(names), sources, targets, values)
    return ReadMatrix(matrix, names, time_unit=reader.time_unit, directed=True, notes=tuple(notes))


def is_prism(lines: list[str]) -> bool:
    """A line with the counts of states and transitions, and then that many lines."""
    head, second = lines[0].split(), lines[min(1, len(lines) - 1)].split()
    return (
        len(head) == 2
        and all(map(_is_whole, head + second[:2]))
        and len(second) >= 3
        and int(head[1]) == len(lines) - 1
        and lines[1:3] != []
        and not _is_cornerless(head, lines)
    )


def _is_cornerless(head: list[str], lines: list[str]) -> bool:
    return [line.split()[0] for line in lines[1:4]] == head


def read_prism(lines: list[str], reader: CellReader) -> ReadMatrix:
    head = lines[0].split()
    if len(head) != 2 or not all(map(_is_whole, head)):
        raise InputError(
            "A .tra file starts with the numbers of states and of transitions. "
            "One with three numbers is a decision process, not a chain."
        )
    size, entries = map(int, head)
    check_sparse(size, entries)
    if entries != len(lines) - 1 or not size:
        raise InputError(
            f"The .tra file announces {size:,} states and {entries:,} transitions, but lists {len(lines) - 1:,}. "
            "Export it again."
        )
    sources, targets, cells = [], [], []
    for number, line in enumerate(lines[1:], start=1):
        fields = line.split()
        if (
            len(fields) < 3
            or not (_is_whole(fields[0]) and _is_whole(fields[1]))
            or max(int(fields[0]), int(fields[1])) >= size
        ):
            raise InputError(
                f"Transition {number}, {quoted(line.strip())}, must be FROM TO VALUE, with states from 0 to {size - 1}."
            )
        sources.append(int(fields[0]))
        targets.append(int(fields[1]))
        cells.append(fields[2])
    values = reader.read(cells, lambda i: f"transition {i + 1}")
    return ReadMatrix(
        assembled(size, np.array(sources, dtype=int), np.array(targets, dtype=int), values), directed=True
    )
