"""PRISM's .tra files: the numbers of states and of transitions, and then FROM TO VALUE on each line."""

import numpy as np

from queuecalc.errors import InputError, quoted
from queuecalc.parse.matrices.cells import CellReader
from queuecalc.parse.matrices.edges import assembled, is_whole
from queuecalc.parse.matrices.matrix import ReadMatrix, check_sparse


def _is_transition(fields: list[str], size: int) -> bool:
    return len(fields) >= 3 and all(is_whole(state) and int(state) < size for state in fields[:2])


def is_prism(lines: list[str]) -> bool:
    head = lines[0].split()
    if len(lines) < 2 or len(head) != 2 or not all(map(is_whole, head)) or int(head[1]) != len(lines) - 1:
        return False
    return _is_transition(lines[1].split(), int(head[0])) and [line.split()[0] for line in lines[1:4]] != head


def read_prism(lines: list[str], reader: CellReader) -> ReadMatrix:
    head = lines[0].split()
    if len(head) != 2 or not all(map(is_whole, head)):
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
    ends, cells = np.empty((entries, 2), dtype=int), []
    for i, line in enumerate(lines[1:]):
        if not _is_transition(fields := line.split(), size):
            raise InputError(
                f"Transition {i + 1}, {quoted(line.strip())}, must be FROM TO VALUE, with states from 0 to {size - 1}."
            )
        ends[i] = int(fields[0]), int(fields[1])
        cells.append(fields[2])
    return ReadMatrix(
        assembled(size, ends[:, 0], ends[:, 1], reader.read(cells, lambda i: f"transition {i + 1}")), directed=True
    )
