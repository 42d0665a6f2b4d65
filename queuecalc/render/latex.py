"""A page as a LaTeX fragment, which needs amsmath for the working and no other package."""

import re
from collections.abc import Iterable

from queuecalc.core.working import Step
from queuecalc.render.cells import Style, cell_text, grid
from queuecalc.results.blocks import Block, Table, Text

_MATH = {
    "λ": r"\lambda", "μ": r"\mu", "µ": r"\mu", "ρ": r"\rho", "σ": r"\sigma", "π": r"\pi", "δ": r"\delta",
    "Δ": r"\Delta", "θ": r"\theta", "Σ": r"\Sigma", "Π": r"\Pi", "′": "'",
    "Φ": r"\Phi", "∞": r"\infty", "≤": r"\le", "≥": r"\ge",
    "≠": r"\ne", "≈": r"\approx", "±": r"\pm", "²": "{}^2", "³": "{}^3", "ⁿ": "{}^n", "√": r"\surd",
    "·": r"\cdot", "×": r"\times", "−": "-", "→": r"\to", "<": "<", ">": ">", "|": "|", "✓": r"\surd",
    "✗": r"\times", "\\": r"\backslash", "~": r"\sim",
}  # fmt: skip
_TEXT = str.maketrans(
    {symbol: f"${command}$" for symbol, command in _MATH.items()}
    | {special: "\\" + special for special in "&%$#_{}"}
    | {"^": r"\^{}", "–": "--", "…": r"\dots{}", "[": "{[}", "]": "{]}", "*": "{*}"}
)
_ONE_LINE = 60


def escaped(text: str) -> str:
    if text and not text.strip("█"):
        return rf"\rule{{{0.4 * len(text):.1f}em}}{{1.4ex}}"
    return re.sub(r"-(?=-)", "-{}", text).translate(_TEXT)


def display_equation(step: Step, style: Style) -> str:
    from queuecalc.render.steps import equation

    symbol, *sides = equation(step, style, latex=True)
    if len(" = ".join(equation(step, style))) <= _ONE_LINE:
        return " = ".join((symbol, *sides))
    return "\\begin{aligned}\n" + symbol + " &= " + " \\\\\n&= ".join(sides) + "\n\\end{aligned}"


def _table(table: Table, style: Style) -> str:
    header, rows = grid(table, style)
    lines = [" & ".join(map(escaped, row)) + r" \\" for row in ([header] if header else []) + rows]
    if header:
        lines.insert(1, r"\hline")
    body = "\n".join((r"\begin{tabular}{" + "l" * len(rows[0]) + "}", *lines, r"\end{tabular}"))
    title = table.title and r"\textbf{" + escaped(cell_text(table.title, style)) + "}"
    return "\n\n".join(filter(None, (title, body, escaped(cell_text(table.caption, style)))))


def _block(block: Block, style: Style) -> str:
    if isinstance(block, Table):
        return _table(block, style)
    if isinstance(block, Text):
        text = escaped(cell_text(list(block.parts), style)).replace("   ", r" \quad ")
        command = {"heading": "textbf", "section": "textbf", "note": "emph", "command": "texttt"}.get(block.role)
        return f"\\{command}{{{text}}}" if command else text
    title, remark = (escaped(cell_text(text, style)) for text in (block.title, block.remark))
    return f"{title}:\n\\[\n{display_equation(block, style)}\n\\]\n{remark}".rstrip()


def as_latex(blocks: Iterable[Block], style: Style) -> str:
    parts = (_block(block, style) for block in blocks if not isinstance(block, Table) or block.rows)
    return "\n\n\\medskip\\noindent\n".join(parts) + "\n"
