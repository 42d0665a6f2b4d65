"""Charts: in the terminal through plotext, and in a file through matplotlib."""

import math
import os
import sys
from itertools import pairwise
from pathlib import Path

from queuecalc.errors import InputError, quoted
from queuecalc.render.spelling import can_show, printable, spelled_for
from queuecalc.results.blocks import Chart

FILE_KINDS = (".png", ".svg", ".pdf")
_MARKERS = "*o+x#@"
_ASCII_FRAME = str.maketrans("─│┌┐└┘├┤┬┴┼█", "-|+++++++++#")


def _ticks(low: float, high: float, count: int, whole: bool = False) -> list[float]:
    """Round values that span the range."""
    if high - low < 1e-200:
        return [low]
    rough = max((high - low) / count, whole)
    scale = 10.0 ** math.floor(math.log10(rough))
    step = next(multiple * scale for multiple in (1, 2, 5, 10) if multiple * scale >= rough)
    return [i * step for i in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def _named(chart: Chart) -> bool:
    return isinstance(chart.x[0], str)


def terminal_chart(chart: Chart, width: int) -> str:
    import plotext

    def shown(text: str) -> str:
        return spelled_for(sys.stdout, printable(text))

    plotext.clear_figure()
    plotext.theme("clear")
    plotext.limit_size(False, False)
    plotext.plot_size(min(width, 100), 20)
    xs = [float(i if _named(chart) else x) for i, x in enumerate(chart.x)]
    fine = can_show(sys.stdout, "█▞") and len(chart.series) == 1
    for i, (name, ys) in enumerate(chart.series.items()):
        points = [(x, y) for x, y in zip(xs, ys, strict=True) if y is not None]
        if chart.bars:
            plotext.bar(*zip(*points, strict=True), width=0.5 if len(xs) < 12 else 1, marker="sd", reset_ticks=False)
        elif points:
            marker = "hd" if fine else _MARKERS[i % len(_MARKERS)]
            plotext.plot(*zip(*points, strict=True), marker=marker, label=shown(name) or None)
    heights = [y for ys in chart.series.values() for y in ys if y is not None]
    low, high = min(0, *heights), max(heights) or 1
    plotext.ylim(low, high)
    y_ticks = _ticks(low, high, 6)
    plotext.yticks(y_ticks, [f"{tick:.6g}" for tick in y_ticks])
    x_ticks = xs if _named(chart) else _ticks(min(xs), max(xs), 10, all(x.is_integer() for x in xs))
    plotext.xticks(x_ticks, [shown(x)[:12] for x in chart.x] if _named(chart) else [f"{x:.10g}" for x in x_ticks])
    plotext.title(shown(f"{chart.y_label}: {chart.title}")[: width - 12])
    plotext.xlabel(shown(chart.x_label))
    drawn: str = plotext.uncolorize(plotext.build())
    if not can_show(sys.stdout, "┌█"):
        drawn = drawn.translate(_ASCII_FRAME)
    return "\n".join(line.rstrip() for line in drawn.splitlines()) + "\n"


def check_chart_file(name: str) -> None:
    """Refuse what would fail, before the work is done."""
    from importlib.util import find_spec

    if Path(name).suffix.lower() not in FILE_KINDS:
        raise InputError(f"--plot-file {quoted(name)} must end in {', '.join(FILE_KINDS)}.")
    if not os.path.isdir(Path(name).parent):
        raise InputError(f"--plot-file {quoted(name)} is in a folder that does not exist. Make the folder first.")
    if find_spec("matplotlib") is None:
        raise InputError(
            "--plot-file needs matplotlib, which the extra `plot` brings: pip install '.[plot]' in the checkout, or "
            "pipx inject queuecalc matplotlib. --plot draws in the terminal without it."
        )


def save_chart(chart: Chart, name: str) -> None:
    import warnings

    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    # Labels are the user's text, never mathematics; a letter that the font lacks is no reason for a warning.
    with rc_context({"text.parse_math": False}), warnings.catch_warnings(action="ignore"):
        figure = Figure(figsize=(7, 4.2), layout="constrained")
        axes = figure.subplots()
        xs = [printable(x) if _named(chart) else float(x) for x in chart.x]
        for label, ys in chart.series.items():
            heights = [math.nan if y is None else y for y in ys]
            if chart.bars:
                gap = min((float(b) - float(a) for a, b in pairwise(xs)), default=1) if not _named(chart) else 1
                axes.bar(xs, heights, width=0.8 * gap)
            else:
                axes.plot(xs, heights, marker="o" if len(xs) <= 40 else None, markersize=4, label=label)
        if not _named(chart) and all(float(x).is_integer() for x in xs):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        if len(chart.series) > 1:
            axes.legend()
        axes.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label, axisbelow=True)
        axes.set_ylim(bottom=min(0, *(y for ys in chart.series.values() for y in ys if y is not None)))
        axes.grid(alpha=0.3)
        try:
            figure.savefig(name, dpi=150)
        except OSError as error:
            raise InputError(
                f"--plot-file {quoted(name)} cannot be written: {error.strerror}. Choose another path."
            ) from None
