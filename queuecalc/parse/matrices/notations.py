"""The ways that languages write and print a matrix, each reduced to rows of cells."""

import math
import re
from itertools import pairwise

from queuecalc.errors import InputError, LimitError
from queuecalc.parse.files.table import Row

_Grid = list[list[str]]
_MOST_BRACKETS = 20


def split_cells(text: str) -> list[str]:
    """At commas or spaces. A comma is a decimal mark only where spaces separate and every comma is inside a number."""
    text = re.sub(r"(?<=\d)\s*/\s*(?=[\d.])", "/", text.strip()) if "/" in text else text.strip()
    words = text.split()
    if len(words) > 1 and all(re.fullmatch(r"[-+]?\d+,\d+%?", word) for word in words if "," in word):
        return words
    return [cell.strip("\"'") for cell in re.split(r"\s*,\s*|\s+", text.rstrip(", \t\r\n"))] if text else []


def _latex(text: str) -> _Grid:
    body = re.sub(r"(?<!\\)%.*", "", text)
    environment = r"\\begin\{(?:[a-zA-Z]*matrix|array|tabular)\*?\}"
    body = re.split(r"\\end\{", re.split(environment, body)[-1])[0]
    if re.search(r"\\begin\{(array|tabular)", text):
        body = re.sub(r"^\s*(\[\w\])?\{[^}]*\}", "", body)
    for pattern, replacement in (
        (r"\\\\(\[[^\]]*\])?|\\cr\b", "\0"),
        (r"\{,\}", "."),
        (r"\\(?:[dtcs]?|nice)frac\s*(?:\{([^{}]*)\}|(\d))\s*(?:\{([^{}]*)\}|(\d))", r"\1\2/\3\4"),
        (r"\s*\\(?:times|cdot)\s*10\^\{?([-+]?\d+)\}?", r"e\1"),
        (r"(?<![\d.])10\^\{?([-+]?\d+)\}?", r"1e\1"),
        (
            r"\\(?:hline|toprule|midrule|bottomrule|text\w*|math\w+|displaystyle|phantom\{[^}]*\}|[,;! ])|[{}$~]",
            "",
        ),
        (r"\\([%_#])", r"\1"),
    ):
        body = re.sub(pattern, replacement, body)
    return [[" ".join(cell.split()) for cell in row.split("&")] for row in body.split("\0") if row.strip()]


def _r_matrix(text: str) -> _Grid:
    """`matrix(c(…), nrow = 2, byrow = TRUE)`."""
    match = re.search(r"\bc\(([^()]*)\)([^(]*)", text)
    cells, settings = (split_cells(match[1]), match[2]) if match else ([], "")
    size = math.isqrt(len(cells))
    stated = [int(number) for number in re.findall(r"\b\d{1,9}\b", settings)]
    if not cells or size * size != len(cells) or any(number != size for number in stated):
        raise InputError(
            f"matrix(c(…)) holds {len(cells)} values, which do not fill a square of that size. Use rbind(c(…), c(…))."
        )
    lines = [cells[i * size : (i + 1) * size] for i in range(size)]
    return lines if re.search(r"byrow\s*=\s*T|,\s*T(RUE)?\s*[,)]", text) else _transposed(lines)


def _r_vectors(text: str) -> _Grid:
    vectors = re.findall(r"(?:([\w.]+)[\"']?\s*=\s*)?\bc\(([^()]*)\)", text[text.index("bind(") :])
    lines = [[name] * all(name for name, _ in vectors) + split_cells(cells) for name, cells in vectors]
    return _transposed(lines) if "cbind(" in text else lines


def _transposed(lines: _Grid) -> _Grid:
    if len({*map(len, lines)}) > 1:
        raise InputError("The columns differ in length. Give each one entry for every state.")
    return [list(column) for column in zip(*lines, strict=True)]


def _bracketed(text: str) -> _Grid:
    """MATLAB's `[a b; c d]`, and the nested rows of numpy, JSON and Wolfram."""
    text = re.sub(r"(?m)#.*|(?<![\d.])(?<![\d.] )%.*", "", text)
    text = re.sub(r"(?:Fraction|Rational)\((-?\d+),\s*(\d+)\)", r"\1/\2", text).replace("*^", "e")
    opened, closed = re.search(r"[\[{]", text), max(text.rfind("]"), text.rfind("}"))
    if not opened or sum(map(text.count, "[{")) != sum(map(text.count, "]}")):
        raise InputError("The matrix's brackets do not match. Check that all of it was pasted.")
    if re.search(r"[\[{]" * _MOST_BRACKETS, text):
        raise LimitError(f"The matrix nests brackets past the limit of {_MOST_BRACKETS}. It needs two levels at most.")
    before, body, after = text[: opened.start()], text[opened.start() : closed + 1], text[closed + 1 :]
    rows = re.findall(r"[\[{(]([^\[\]{}()]*)[\]})]", body)
    between = re.sub(r"[\[{(][^\[\]{}()]*[\]})]", "", body)
    scaled = re.search(r"[\d)]\s*[*/]\s*[\w.(]*\s*$|[-\d]\s*$", before.rpartition("=")[2]) or re.match(
        r"[\s)]*(\.?[*^']|\.?/(?!/)|[-+]|\.T)", after
    )
    if scaled or "transpose" in before.lower() or re.search(r"[^\[\]{}(),;\s]", between):
        raise InputError(
            "There is more than the rows of one matrix here, such as a factor or a transpose, and it would change "
            "the answer. "
            "Give the entries alone; --transpose and --normalize do the rest."
        )
    rows = re.split(r"[;\n]", rows[0]) if len(rows) == 1 else rows
    return [cells for row in rows if (cells := split_cells(row))]


def _side_by_side(blocks: list[_Grid]) -> _Grid:
    """Join the blocks of columns that a wide print-out is cut into."""
    if len({*map(len, blocks)}) > 1:
        raise InputError("The blocks of columns in this print-out have different numbers of rows. Paste all of it.")
    return [[cell for part in parts for cell in part] for parts in zip(*blocks, strict=True)]


def _matlab_printout(text: str) -> _Grid:
    body = re.sub(r"(?m)^\s*(>>.*|\w+\s*=\s*)$", "", text)
    scale = re.search(r"(?m)^\s*1\.0+e([-+]\d+)\s*\*\s*$", body)
    parts = re.split(r"(?m)^\s*Columns? \d+.*$", body.replace(scale[0], "") if scale else body)
    grid = _side_by_side(
        [[line.split() for line in part.splitlines() if line.strip()] for part in parts if part.strip()]
    )
    return [[f"{cell}e{scale[1]}" for cell in row] for row in grid] if scale else grid


def _r_printout(text: str) -> _Grid:
    lines = [
        line.split()
        for line in re.sub(r"\[\s*(\d+),\]", r"[\1,]", text).splitlines()
        if line.strip() and line[0] != ">"
    ]
    starts = [i for i, cells in enumerate(lines) if cells[0].startswith("[,")] or [0]
    blocks = [lines[a:b] for a, b in pairwise([*starts, len(lines)])]
    header = [cell for block in blocks for cell in block[0]]
    names = [row[0] for row in blocks[0][1:]]
    body = _side_by_side([[row[1:] for row in block[1:]] for block in blocks])
    if names and not names[0].startswith("["):
        return [[name, *row] for name, row in zip(names, body, strict=True)]
    return body if header[0].startswith("[") else [header, *body]


def read_notation(text: str) -> list[Row] | None:
    """None if the text is a plain table."""
    if re.search(
        r"(?<![\w.])\.\.\.(?![\w.])|…|\\[cvdl]?dots|omitted \d+ rows",
        re.sub(r"\.\.\.[ \t]*\r?\n(?=.*\d)", " ", text) if ";" in text else text,
    ):
        raise InputError(
            "The matrix is cut short by '...', so some of its entries are missing. Save all of it to a file "
            "(numpy.save, or CSV) and give the file's name."
        )
    code = re.sub(r"\.\.\.[ \t]*\r?\n", " ", text)
    if "\\begin{" in text or ("&" in text and "\\\\" in text):
        grid = _latex(text)
    elif re.search(r"\[,\d+\]|(?m:^\s*\[\s*\d+,\] )", text):
        grid = _r_printout(text)
    elif re.search(r"\b[rc]bind\(", text):
        grid = _r_vectors(text)
    elif re.search(r"\bmatrix\(\s*(data\s*=\s*)?c\(", text):
        grid = _r_matrix(text)
    elif (
        re.search(r"(?m)(^|[=(:]|Form\[)\s*[\[{][\s\[{(]*[-+.\d¼-¾⅐-⅞FR]|\*\s*\[|\d\[", text)
        and re.search(r"[\]}][^,;\t|]*(,\s*dtype.*)?[;\s]*$", text[-200:])
    ) or re.match(r"\s*\[\s*[\[\d.]", text):
        grid = _bracketed(code)
    elif re.search(r"(?m)^\s*(\w+\s*=|Columns? \d+.*|1\.0+e[-+]\d+\s*\*)\s*$", text):
        grid = _matlab_printout(text)
    elif len(text.strip().splitlines()) == 1:
        grid = [cells for row in re.sub(r"^\s*\w+\s*=", "", text).split(";") if (cells := split_cells(row))]
    else:
        return None
    return [(0, row) for row in grid]
