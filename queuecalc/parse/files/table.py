"""The one table reader: CSV and its kin as spreadsheets save them, Markdown tables, and workbooks."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple, TypeAlias

from queuecalc.errors import InputError
from queuecalc.parse.files.source import LONGEST_LINE, Source
from queuecalc.parse.units import unit_named

Row: TypeAlias = tuple[int, list[str]]  # its line in the file, and its cells

SPACES = " "
_MOST_TITLE_LINES = 30


class Convention:
    """Whether a file's commas mark decimals, which settles `1,200`. Its other numbers say, or else its delimiter."""

    def __init__(self, delimiter: str | None) -> None:
        self._default = {";": True, ",": False}.get(delimiter or "")
        self._seen: bool | None = None

    def observe(self, text: str) -> None:
        """Take evidence from some cells, one on each line."""
        if self._seen is None:
            if "," in text and re.search(
                r"(?m)^[-+ ]*(\d+,(\d{1,2}|\d{4,})|(0|\d{4,}|\d{1,3}(\.\d{3})+),\d+)(?![\d,.])", text
            ):
                self._seen = True
            elif re.search(
                r"(?m)^[-+ ]*(\d*\.(\d{1,2}|\d{4,})|(0|\d{4,}|\d{1,3}(,\d{3})+)\.\d+|\d{1,3}(,\d{3}){2,})(?![\d,.])",
                text,
            ):
                self._seen = False

    def plain(self, cell: str) -> str:
        """With its leading number written so that it reads the same anywhere."""
        match = re.match(r"[-+]?[1-9]\d{0,2}([.,' \u00a0\u202f’])\d{3}(\1\d{3})*(?!\d)", cell)
        if match is None:
            return cell
        mark, decimal_comma = match[1], self._default if self._seen is None else self._seen
        if mark == "," and decimal_comma and not match[2]:
            return cell.replace(",", ".", 1)
        if (mark == "," and decimal_comma is None) or (mark == "." and not self._seen and not match[2]):
            return cell
        return match[0].replace(mark, "") + cell[match.end() :]


def delimiter_of(lines: Iterable[str]) -> str:
    """The delimiter that most of the lines hold. A rarer sign wins a tie, since a comma may also mark decimals."""
    bare = [re.sub(r'"[^"]*"', "x", line).strip(" \r\n") for line in lines if line.strip()]
    holding = {sign: sum(sign in line for line in bare) for sign in "\t|;,"}
    best = max(holding.values())
    return next(
        (sign for sign, lines_with in holding.items() if best and lines_with >= max(best - 1, best / 2 + 0.1)), SPACES
    )


def split_lines(lines: Iterable[str], delimiter: str, before: int = 0) -> Iterator[Row]:
    """The rows that hold anything, with their cells trimmed. `before` lines have been read already."""
    if delimiter in (SPACES, "|"):
        for number, line in enumerate(lines, start=before + 1):
            if any(cells := _split_plainly(line, delimiter)):
                yield number, cells
        return
    csv.field_size_limit(LONGEST_LINE)
    feed, number = _Feed(lines), before + 1
    while True:
        with suppress(csv.Error):
            for row in csv.reader(feed, delimiter=delimiter, skipinitialspace=True):
                if feed.ran_out:
                    break
                if any(cells := [cell.strip() for cell in row]):
                    yield number, cells
                number += len(feed.taken)
                feed.taken.clear()
        if not feed.taken:
            return
        # A quote that never closes would swallow the rows below it, so it is only a character: 5" for inches.
        stray, *others = feed.taken
        yield number, [cell.strip() for cell in stray.split(delimiter)]
        feed, number = _Feed(chain(others, feed.rest)), number + 1


class _Feed:
    """Lines for the CSV reader, with a record of those in the row that it is reading."""

    def __init__(self, lines: Iterable[str]) -> None:
        self.rest, self.ran_out = iter(lines), False
        self.taken: list[str] = []

    def __iter__(self) -> Iterator[str]:
        for line in self.rest:
            self.taken.append(line)
            yield line
        self.ran_out = True


def _split_plainly(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)] if '"' in line else line.split()
    if re.fullmatch(r"[-:|+=\s]*", line) and ("--" in line or ":-" in line or "-:" in line or "|-|" in line):
        return []
    cells = re.split(
        r"(?<!\\)\|", re.sub(r"^\||(?<!\\)\|$", "", line.strip()) if line.lstrip().startswith("|") else line
    )
    return [re.sub(r"^(\*\*|`|\$|\")(.+)\1$", r"\2", cell.strip()).replace("\\|", "|") for cell in cells]


def declared_delimiter(line: str) -> str | None:
    """From the `sep=;` line that Excel understands."""
    match = re.fullmatch(r'"?sep=(.)"?', line.strip("\r\n "))
    return match[1] if match else None


class Table(NamedTuple):
    header: list[str]
    rows: Iterator[Row]
    convention: Convention
    line: int  # of the header


def read_table(
    source: Source,
    lines: Iterator[str] | None,
    is_header: Callable[[list[str]], bool],
    wanted: str,
    sheet: str | None = None,
) -> Table:
    """The rows below the first that `is_header` accepts. Nothing is read ahead. `lines` is None for a workbook."""
    seen: list[str] = []
    if lines is None:
        from queuecalc.parse.files.workbook import workbook_rows

        rows = (row for row in workbook_rows(source, source.seekable(), sheet) if any(row[1]))
        for number, cells in rows:
            if is_header(cells):
                return Table(cells, rows, Convention(None), number)
            seen = seen or cells
        raise _no_header(source, seen, wanted)
    declared, titles = None, 0
    for number, line in enumerate(lines, start=1):
        delimiter = declared or delimiter_of([line])
        declared = declared or declared_delimiter(line)
        cells = next(split_lines([line], delimiter), (0, []))[1]
        if delimiter == SPACES and is_header([line.strip().strip('"')]):
            cells, delimiter = (
                [line.strip().strip('"')],
                ";",
            )  # one column, where a comma can only be part of a number
            return Table(cells, split_lines(lines, delimiter, number), Convention(None), number)
        if is_header(cells):
            return Table(cells, split_lines(lines, delimiter, number), Convention(delimiter), number)
        seen, titles = seen if len(seen) > 1 else cells or seen, titles + bool(cells)
        if titles > _MOST_TITLE_LINES:
            break
    raise _no_header(source, seen, wanted)


def _no_header(source: Source, seen: list[str], wanted: str) -> InputError:
    found = f"starts with {', '.join(seen)[:80]!r}" if seen else "is empty"
    return InputError(f"{source.name} {found}, and has no header row that is understood. {wanted}")


def lines_or_workbook(source: Source, sheet: str | None, endless: bool = False) -> Iterator[str] | None:
    if source.is_zip:
        return None
    if sheet is not None:
        raise InputError(f"--sheet picks a sheet of a workbook, and {source.name} is not one. Leave it out.")
    return source.lines(endless)


def column_key(title: str) -> str:
    """`Arrival Rate`, `arrival-rate` and `arrivalRate` are all `arrival_rate`."""
    return re.sub(r"[\W_]+", "_", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", title).lower()).strip("_")


def title_and_unit(title: str) -> tuple[str, str]:
    """`Service time (min)` or `Arrival rate [per h]`, split into its name and the suffix for its bare numbers."""
    match = re.fullmatch(r"(.+?)\s*[(\[]\s*(?:in )?(?:%|(\w*\s*/|\w* ?per )?\s*(\w+))\s*[)\]]", title.strip()[:200])
    if not match or (match[3] and not unit_named(match[3])):
        return title, ""
    return match[1], "%" if not match[3] else f"/{match[3]}" if match[2] else match[3]


def with_title_unit(cell: str, unit: str) -> str:
    return cell + unit if unit and cell[-1].isdigit() and ":" not in cell else cell
