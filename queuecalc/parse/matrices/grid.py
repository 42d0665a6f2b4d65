"""Rows of cells as a matrix: titles and totals dropped, and labels told from entries."""

import re
from collections import Counter
from itertools import pairwise

from queuecalc.errors import InputError, quoted
from queuecalc.parse.files.table import Row
from queuecalc.parse.matrices.cells import BLANKS, CellReader, is_value
from queuecalc.parse.matrices.matrix import ReadMatrix, check_dense, not_square

_TOTALS = ("total", "totals", "sum", "row sum", "row total", "σ")


def trimmed(rows: list[Row]) -> list[Row]:
    """Without the lines of prose above and below, and the empty columns at the sides."""

    def is_prose(row: Row, neighbour: Row) -> bool:
        filled = [cell for cell in row[1] if cell]
        lone = len(filled) == 1 and sum(map(bool, neighbour[1])) > 1 and not is_value(filled[0])
        return lone or (row[1][0].startswith("#") and not is_value(row[1][0]))

    def is_title(row: Row, below: Row, last: Row) -> bool:
        wordy = any(not is_value(cell) for cell in row[1][:8])
        header_follows = sum(not is_value(cell) for cell in below[1][:8]) > 1 and below is not last
        misfit = not 0 <= len(last[1]) - len(row[1]) <= 1 or (
            header_follows and any(map(is_value, last[1][1:2])) and not any(map(is_value, filter(None, below[1][1:])))
        )
        return is_prose(row, last) or (
            wordy and misfit and sum(not is_value(cell) for cell in row[1]) * 2 > sum(map(bool, row[1]))
        )

    first, stop, middle = 0, len(rows), rows[len(rows) // 2]
    while stop > 1 and is_prose(rows[stop - 1], middle):
        stop -= 1
    while first < stop - 1 and is_title(rows[first], rows[first + 1], rows[stop - 1]):
        first += 1
    rows = rows[first:stop]
    left = min(next(i for i, cell in enumerate(cells) if cell) if any(cells) else 0 for _, cells in rows)
    right = max(len(cells) - next((i for i, cell in enumerate(reversed(cells)) if cell), 0) for _, cells in rows)
    return [(line, cells[left:right]) for line, cells in rows]


def _without_totals(rows: list[Row]) -> list[Row]:
    if len(rows) > 2 and rows[-1][1][0].lower() in _TOTALS:
        rows = rows[:-1]
    if len(rows[0][1]) > 2 and rows[0][1][-1].lower() in _TOTALS:
        rows = [(line, cells[:-1]) for line, cells in rows]
    return rows


def is_numbering(labels: list[str]) -> bool:
    """Whole numbers that rise, as a header of state numbers does."""
    return all(re.fullmatch(r"-?\d{1,9}", label) for label in labels) and all(
        int(a) < int(b) for a, b in pairwise(labels)
    )


def _wordy(cells: list[str]) -> bool:
    return 2 * sum(not is_value(cell) for cell in cells) > len(cells) or all(not is_value(cell) for cell in cells)


def _label_sides(grid: list[list[str]], square: bool, typed: bool) -> tuple[bool, bool]:
    """Whether the first row, and the first column, hold labels. Numbers are labels only where the shape demands it."""
    top, side, corner = grid[0][1:], [row[0] for row in grid[1:]], grid[0][0]
    height, width = len(grid), len(grid[0])
    if min(height, width) == 1:
        return height == 2 and not is_value(corner), width == 2 and not is_value(corner)
    if square and height == width + 1:
        return _wordy(grid[0]) or any(not is_value(cell) for cell in grid[0]) or (
            not typed and is_numbering(grid[0])
        ), False
    if square and width == height + 1:
        first = [corner, *side]
        return False, any(not is_value(cell) for cell in first) or (
            not typed and is_numbering(first) and corner in "01"
        )
    if corner in BLANKS and square and all(map(is_value, top + side)):
        if not all(grid[i][i] in BLANKS for i in range(min(height, width))):
            both = sorted(top) == sorted(side) and len(set(top)) == len(top) and "" not in top
            return both, both
        if top == side and len(top) > 1 and is_numbering(top) and int(top[-1]) <= len(top):
            raise InputError(
                "The first row and column could be state numbers or rates. "
                "Write 0 on the diagonal, or `state` in the corner."
            )
        return False, False
    if (corner in BLANKS or not is_value(corner)) and (
        not square or set(top) == set(side) or _wordy(top) or _wordy(side)
    ):
        return (
            (True, True) if square or corner in BLANKS or _wordy(top) == _wordy(side) else (_wordy(top), _wordy(side))
        )
    return False, False


def _rectangular(rows: list[Row], square: bool) -> list[list[str]]:
    grid = [cells for _, cells in rows]
    width = Counter(map(len, grid)).most_common(1)[0][0]
    if len(grid) > 1 and len(grid[0]) + 1 == len(grid[1]):
        names = [row[0] for row in grid[1:]]
        if (
            _wordy(grid[0])
            or _wordy(names)
            or sorted(names) == sorted(grid[0])
            or (not square and is_numbering(grid[0]))
        ):
            grid[0], width = ["", *grid[0]], len(grid[1])  # a header that leaves out the corner
    for number, ((line, _), cells) in enumerate(zip(rows, grid, strict=True), start=1):
        if len(cells) != width:
            raise InputError(
                f"Row {number}{f' (line {line})' if line else ''} has {len(cells)} cell{'s' * (len(cells) != 1)}, "
                "but another row has "
                f"{width}. Give every row the same number, with 0 where there is nothing."
            )
    return grid


def read_grid(rows: list[Row], reader: CellReader, square: bool) -> ReadMatrix:
    rows = _without_totals(rows)
    check_dense(min(len(rows), len(rows[-1][1])) - 1)
    grid = _rectangular(rows, square)
    has_top, has_side = _label_sides(grid, square, typed=not rows[0][0])
    body = [row[has_side:] for row in grid[has_top:]]
    height, width = len(body), len(body[0])
    if square and height != width:
        raise not_square(height, width)

    def place(position: int) -> str:
        i, j = divmod(position, width)
        line = rows[i + has_top][0]
        return (
            f"row {quoted(grid[i + has_top][0]) if has_side else i + 1}, column "
            f"{quoted(grid[0][j + has_side]) if has_top else j + 1}"
        ) + f" (line {line})" * bool(line)

    cells = [cell for row in body for cell in row]
    blank_diagonal = tuple(i for i in range(min(height, width)) if body[i][i] in BLANKS)
    return ReadMatrix(
        reader.read(cells, place).reshape(height, width),
        [row[0] for row in grid[has_top:]] if has_side else None,
        grid[0][has_side:] if has_top else None,
        blank_diagonal,
        reader.time_unit,
        notes=("Blank cells are read as 0.",) * (cells.count("") > len(blank_diagonal)),
    )
