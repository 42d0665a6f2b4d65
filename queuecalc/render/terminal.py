"""A page for the terminal.

Rich styles and measures the text, but the columns are laid out here: its Table crops or folds a cell that
does not fit, which for a number is a wrong answer. A table that is too wide continues below instead.
"""

import os
import sys
import textwrap
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TypeAlias

from rich.cells import cell_len

from queuecalc.core.working import Step
from queuecalc.render.cells import Style, cell_text, grid
from queuecalc.render.screen import WIDEST_PROSE, terminal_width
from queuecalc.render.spelling import spelled_for
from queuecalc.results.blocks import Block, Table, Text

Line: TypeAlias = list[tuple[str, str]]  # pieces of text, each with its style

_INDENT, _GAP = "  ", "   "
_ROLE_STYLES = {"section": "bold", "note": "dim", "command": "cyan", "right": "green", "wrong": "red"}


def as_text(blocks: Iterable[Block], style: Style) -> str:
    """In colour only on a terminal that wants it."""
    lines = [*_page(blocks, style, terminal_width())]
    if sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb":
        from rich.style import Style as Look

        lines = [[(Look.parse(look).render(text) if look else text, "") for text, look in line] for line in lines]
    return "".join("".join(text for text, _ in line).rstrip() + "\n" for line in lines)


def _page(blocks: Iterable[Block], style: Style, width: int) -> Iterator[Line]:
    last_role = None
    for block in blocks:
        if isinstance(block, Table) and not block.rows:
            continue
        role = block.role if isinstance(block, Text) else ""
        if last_role is not None and not (role == last_role and role in ("note", "command", "right", "wrong")):
            yield []
        last_role = role
        if isinstance(block, Table):
            yield from _table(block, style, width)
        elif isinstance(block, Step):
            yield from _step(block, style, width)
        else:
            yield from _text(block, style, width)


def _wrapped(text: str, width: int, look: str = "", first: str = _INDENT, rest: str = _INDENT) -> list[Line]:
    lines = textwrap.wrap(
        spelled_for(sys.stdout, text),
        min(width, WIDEST_PROSE),
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [[(line, look)] for line in lines]


def _text(block: Text, style: Style, width: int) -> list[Line]:
    text = cell_text(list(block.parts), style)
    if block.role == "command":  # never wrapped, so that it can be copied
        return [[(_INDENT + spelled_for(sys.stdout, text), "cyan")]]
    if block.role != "heading":
        indent = "" if block.role == "section" else _INDENT
        return _wrapped(text, width, _ROLE_STYLES.get(block.role, ""), indent, indent)
    title, *inputs = spelled_for(sys.stdout, text).split(_GAP)
    lines: list[Line] = [[(title, "bold")]]
    for part in inputs:
        if sum(cell_len(piece) for piece, _ in lines[-1]) + cell_len(_GAP + part) > width:
            lines.append([(_INDENT + part, "")])
        else:
            lines[-1].append((_GAP + part, ""))
    return lines


def _step(step: Step, style: Style, width: int) -> list[Line]:
    from queuecalc.render.steps import equation

    sides = [spelled_for(sys.stdout, side) for side in equation(step, style)]
    inner = 2 * _INDENT
    lines = _wrapped(step.title, width, "bold")
    if cell_len(inner + " = ".join(sides)) <= width:
        lines.append([(inner + " = ".join(sides[:-1]) + " = ", ""), (sides[-1], "cyan")])
    else:
        hang = inner + " " * (cell_len(sides[0]) if cell_len(sides[0]) < 16 else 2)
        lines += _wrapped(f"{sides[0]} = {sides[1]}", width, "", inner, hang + _GAP)
        for side in sides[2:]:
            lines += _wrapped(f"= {side}", width, "cyan" if side is sides[-1] else "", hang + " ", hang + _GAP)
    return lines + _wrapped(step.remark, width, "dim", inner, inner)


def _table(table: Table, style: Style, width: int) -> Iterator[Line]:
    header, body = grid(table, style)
    rows = [[spelled_for(sys.stdout, cell) for cell in row] for row in ([header] if header else []) + body]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    yield from _wrapped(table.title, width, "bold")
    if not header and isinstance(table.rows[0][-1], str):
        yield from _glossary(rows, widths, width)
    else:
        gap = _GAP if _needed(widths, _GAP) <= width else _GAP[1:]
        has_bars = any("█" in row[-1] for row in body)
        widths = widths[:-1] if has_bars and _needed(widths, gap) > width else widths
        groups = _column_groups(header, widths, table.keys, width, gap) if header else [[*range(len(widths))]]
        for part, columns in enumerate(groups):
            yield from [[]] if part else []
            for number, row in enumerate(rows):
                if not part or any(row[i] for i in columns[table.keys :]):
                    yield _row(row, columns, widths, gap, "dim" if header and not number else "")
    yield from _wrapped(table.caption, width, "dim")


def _row(row: list[str], columns: list[int], widths: list[int], gap: str, look: str) -> Line:
    padded = [row[i] + " " * (widths[i] - cell_len(row[i])) + gap for i in columns[:-1]] + [row[columns[-1]]]
    return [(_INDENT, ""), *((cell, "cyan" if "█" in cell else look) for cell in padded)]


def _needed(widths: list[int], gap: str) -> int:
    return len(_INDENT) + sum(widths) + len(gap) * (len(widths) - 1)


def _column_groups(header: list[str], widths: list[int], keys: int, width: int, gap: str) -> list[list[int]]:
    """The columns in groups that fit, each led by those that name the rows. A column's gloss stays beside it."""
    starts = [i for i in range(keys, len(widths)) if i == keys or header[i] not in ("", "change")]
    groups = [[*range(min(keys, len(widths)))]]
    for first, stop in pairwise([*starts, len(widths)]):
        if len(groups[-1]) > keys and _needed([widths[i] for i in (*groups[-1], *range(first, stop))], gap) > width:
            groups.append([*range(keys)])
        groups[-1] += range(first, stop)
    return groups


def _glossary(rows: list[list[str]], widths: list[int], width: int) -> Iterator[Line]:
    """Terms, each with prose that wraps beside it, or below it if the term is long."""
    column = min(sum(widths[:-1]) + len(_GAP) * (len(widths) - 1), 26, width // 3)
    hang = _INDENT + " " * column
    for *terms, prose in rows:
        term = _GAP.join(terms)
        lines = _wrapped(prose, width, "", hang, hang)
        if cell_len(term) + 2 > column or not lines:
            yield [(_INDENT + term, "cyan")]
        else:
            lines[0] = [(_INDENT + term, "cyan"), (lines[0][0][0][len(_INDENT) + cell_len(term) :], "")]
        yield from lines
