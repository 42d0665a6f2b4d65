"""The rows of a sheet in an .xlsx workbook, as text."""

import datetime
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from queuecalc.errors import InputError, LimitError, quoted
from queuecalc.parse.files.source import Source

MOST_CELLS = 10_000_000


def _check_extent(source: Source, data: IO[bytes]) -> None:
    """A sheet is read as one rectangle, so a single far cell could claim all memory."""
    with zipfile.ZipFile(data) as archive:
        source.check_size(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+", name):
                sheet = archive.read(name)
                letters = {*re.findall(rb'c r="([A-Z]+)\d+"[^>]*(?<!/)>', sheet)}
                columns = max((sum((c - 64) * 26**i for i, c in enumerate(word[::-1])) for word in letters), default=0)
                last = re.match(rb'(?s).*c r="[A-Z]+(\d{1,9})"[^>]*(?<!/)>', sheet)
                if last and columns * int(last[1]) > MOST_CELLS:
                    raise LimitError(
                        f"A sheet of {source.name} spans more than the limit of {MOST_CELLS:,} cells. "
                        "Clear its stray cells, or save it as CSV."
                    )
    data.seek(0)


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"  # what the spreadsheet shows, without the noise of its arithmetic
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 6), 60)
        return f"{int(minutes // 60):02}:{int(minutes % 60):02}:{seconds:09.6f}".rstrip("0").rstrip(".")
    return str(cell).strip()


def workbook_rows(source: Source, data: IO[bytes], sheet: str | None) -> Iterator[tuple[int, list[str]]]:
    """Of the named sheet, or the first that has anything in it."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_extent(source, data)
        book = CalamineWorkbook.from_filelike(data)
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(
                f"{source.name} has no sheet {quoted(sheet)}. Its sheets are {', '.join(book.sheet_names)}."
            )
        sheets = (book.get_sheet_by_name(name) for name in ([sheet] if sheet else book.sheet_names))
        found = next((candidate for candidate in sheets if candidate.total_height or candidate.height), None)
        rows = found.to_python(skip_empty_area=False) if found else []
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(
            f"{source.name} is not a workbook that can be read ({error}). Save it again as .xlsx or CSV."
        ) from None
    if found and sheet is None and len(book.sheet_names) > 1:
        source.notes.append(f"Sheet {quoted(found.name)} was read. Choose another with --sheet.")
    return ((number, [*map(_text, row)]) for number, row in enumerate(rows, start=1))
