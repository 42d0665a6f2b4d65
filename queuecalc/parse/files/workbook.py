"""The rows of a sheet in an .xlsx workbook, as the text that a spreadsheet shows.

Calamine gives the values. It reads an error or an uncalculated formula as blank and knows no formats, so those
are looked up in the sheet's XML.
"""

import datetime
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree

from queuecalc.errors import InputError, LimitError, quoted
from queuecalc.parse.files.source import Source

MOST_CELLS = 10_000_000
_BROKEN = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, LookupError, RuntimeError, ValueError)
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"([^>]*)(?<!/)>(?=(.{0,300}))', re.DOTALL)
_BUILT_IN_PERCENT = ("9", "10")
_PERCENT = "%"


def _elements(archive: zipfile.ZipFile, member: str, path: str) -> list[ElementTree.Element]:
    return ElementTree.fromstring(archive.read(member)).findall(path) if member in archive.namelist() else []


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """The member of the archive that holds each sheet, by the sheet's name."""
    targets = {
        link.attrib["Id"]: link.attrib["Target"] for link in _elements(archive, "xl/_rels/workbook.xml.rels", "*")
    }
    members = {}
    for sheet in _elements(archive, "xl/workbook.xml", "{*}sheets/*"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        members[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
    return members


def _percent_styles(archive: zipfile.ZipFile) -> set[bytes]:
    own = _elements(archive, "xl/styles.xml", "{*}numFmts/*")
    formats = {
        *_BUILT_IN_PERCENT,
        *(
            f.get("numFmtId")
            for f in own
            if re.search(r"[0#]\W? ?%", re.sub(r'"[^"]*"|\\%', "", f.get("formatCode", "")))
        ),
    }
    styles = _elements(archive, "xl/styles.xml", "{*}cellXfs/*")
    return {b"%d" % i for i, style in enumerate(styles) if style.get("numFmtId") in formats}


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))


def _special_cells(xml: bytes, percent_styles: set[bytes], name: str) -> dict[tuple[int, int], str]:
    """By row and column, each error's text, and a mark for each percentage. Also refuses too large a sheet.

    A sheet is read as one rectangle, so a single far cell could claim all memory.
    """
    special, columns, last_row = {}, set(), 0
    for match in _FILLED_CELL.finditer(xml):
        letters, row, attributes, inside = match.groups()
        columns.add(letters)
        last_row = max(last_row, int(row))
        if b't="e"' in attributes:
            text = (re.findall(rb"v>(#[^<]*)<", inside) or [b"#ERROR"])[0].decode(errors="replace")
        elif (
            inside.startswith(b"<f")
            and b't="str"' not in attributes
            and re.match(rb"<f[^<]*(</f>)?\s*(<v ?/>|<v></v>|</c>)", inside)
        ):
            text = "#UNCALCULATED"
        elif percent_styles and (style := re.search(rb' s="(\d+)"', attributes)) and style[1] in percent_styles:
            text = _PERCENT
        else:
            continue
        special[int(row), _column_number(letters)] = text
    if last_row * max(map(_column_number, columns), default=0) > MOST_CELLS:
        raise LimitError(
            f"A sheet of {name} spans more than the limit of {MOST_CELLS:,} cells. "
            "Clear its stray cells, or save it as CSV."
        )
    return special


def _text(cell: Any, special: str | None) -> str:
    if special and special != _PERCENT:
        return special
    if isinstance(cell, float):
        return f"{100 * cell:.15g}%" if special else f"{cell:.15g}"  # without the noise of its arithmetic
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 6), 60)
        return f"{int(minutes // 60):02}:{int(minutes % 60):02}:{seconds:09.6f}".rstrip("0").rstrip(".")
    return str(cell).strip()


def workbook_rows(source: Source, data: IO[bytes], sheet: str | None) -> Iterator[tuple[int, list[str]]]:
    """Of the named sheet, or the first that has anything in it."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with zipfile.ZipFile(data) as archive:
            source.check_size(sum(member.file_size for member in archive.infolist()))
            members = _sheet_members(archive)
            if sheet is not None and sheet not in members:
                raise InputError(f"{source.name} has no sheet {quoted(sheet)}. Its sheets are {', '.join(members)}.")
            filled = (name for name, member in members.items() if re.search(rb"<(\w+:)?(v|is)>", archive.read(member)))
            chosen = sheet or next(filled, None) or next(iter(members), "")
            special = _special_cells(archive.read(members[chosen]), _percent_styles(archive), source.name)
        data.seek(0)
        rows = CalamineWorkbook.from_filelike(data).get_sheet_by_name(chosen).to_python(skip_empty_area=False)
    except (CalamineError, *_BROKEN):
        raise InputError(f"{source.name} is not a workbook that can be read. Save it again as .xlsx or CSV.") from None
    if sheet is None and len(members) > 1:
        source.notes.append(f"Sheet {quoted(chosen)} was read. Choose another with --sheet.")
    if special:  # calamine's rectangle leaves out the cells that it takes for blank
        height, width = (max(ends) for ends in zip(*special, strict=True))
        width = max(width, *map(len, rows[:1]), 0)
        rows = [[*row, *[""] * (width - len(row))] for row in (*rows, *[[]] * (height - len(rows)))]
    return (
        (number, [_text(cell, special.get((number, column))) for column, cell in enumerate(row, start=1)])
        for number, row in enumerate(rows, start=1)
    )
