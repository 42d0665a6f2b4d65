"""What surrounds a matrix in a table: titles, footnotes, empty columns, totals and remarks."""

from queuecalc.parse.files.table import Row
from queuecalc.parse.matrices.cells import is_value

_TOTALS = ("total", "totals", "sum", "row sum", "row total", "grand total")


def _words(cells: list[str]) -> int:
    return sum(not is_value(cell) for cell in cells[:50])


def _is_prose(cells: list[str], typical: list[str]) -> bool:
    """A lone cell of text beside rows of several, or a comment."""
    filled = [cell for cell in cells if cell]
    lone = len(filled) == 1 and sum(map(bool, typical)) > 1
    return not is_value(filled[0]) and (lone or filled[0].startswith("#"))


def _is_title(cells: list[str], below: list[str], last: list[str]) -> bool:
    """Mostly words, and not the header: of the wrong length for one, or with the real header below it."""
    if 2 * _words(cells) <= sum(map(bool, cells[:50])):
        return False
    numbers_last = len(last) > 1 and is_value(last[1])
    header_below = numbers_last and below is not last and 1 < _words(below[1:]) == sum(map(bool, below[1:51]))
    reads_as_a_title = cells[-1].lower() in ("matrix", "probabilities", "rates") or cells[-1].endswith(":")
    fits_the_rows = len(last) - len(cells) in (0, 1)
    return header_below or reads_as_a_title or not fits_the_rows


def trimmed(rows: list[Row]) -> list[Row]:
    """Without the lines of prose above and below, and the empty columns at the sides."""
    rows = [row for row in rows if any(row[1])]
    grid, first, stop = [cells for _, cells in rows], 0, len(rows)
    while stop > 1 and _is_prose(grid[stop - 1], grid[len(grid) // 2]):
        stop -= 1
    last = grid[stop - 1]
    while first < stop - 1 and (_is_prose(grid[first], last) or _is_title(grid[first], grid[first + 1], last)):
        first += 1
    spans = [
        [i for i, cell in enumerate(cells) if cell] if "" in cells else [0, len(cells) - 1]
        for cells in grid[first:stop]
    ]
    left, right = min(span[0] for span in spans), max(span[-1] for span in spans)
    rows = [(line, cells[left : right + 1]) for line, cells in rows[first:stop]]
    # pandas prints the name of the row labels on a line of its own, below the header.
    return rows[:1] + rows[2:] if len(rows) > 3 and len(rows[1][1]) == 1 and _is_prose(rows[1][1], last) else rows


def _labels_first(rows: list[Row]) -> list[Row]:
    """With the column of row labels moved to the front, if it stands elsewhere."""
    header = rows[0][1]
    if len(rows) < 3 or not is_value(rows[1][1][0]) or any(len(cells) != len(rows) for _, cells in rows):
        return rows
    for i, first in enumerate(rows[1][1]):
        if not is_value(first) and {cells[i] for _, cells in rows[1:]} == set(header) - {header[i]}:
            return [(line, [cells[i], *cells[:i], *cells[i + 1 :]]) for line, cells in rows]
    return rows


def without_margins(rows: list[Row]) -> list[Row]:
    """Without a last row or column of totals, or a last column of remarks."""
    rows = _labels_first(rows)
    header, footer = rows[0][1], rows[-1][1]
    from_pandas = header[-1] == footer[0] == "All"
    if len(rows) > 2 and (from_pandas or footer[0].lower() in _TOTALS):
        rows = rows[:-1]
    ends = [cells[-1] for _, cells in rows[1:] if cells[-1]]
    remarks = len(header) > len(rows) and not is_value(header[-1]) and ends and not any(map(is_value, ends))
    if len(header) > 2 and (from_pandas or remarks or header[-1].lower() in _TOTALS):
        rows = [(line, cells[:-1]) for line, cells in rows]
    return rows
