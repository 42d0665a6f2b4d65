"""The width of the screen, for pages, charts and messages alike."""

import os
import shutil
import sys

WIDEST_PROSE = 100


def terminal_width() -> int:
    """Under `| less` the output is a pipe, but standard error still knows the screen."""
    columns = os.get_terminal_size(sys.stderr.fileno()).columns if sys.stderr.isatty() else 0
    return max(30, shutil.get_terminal_size((columns or WIDEST_PROSE, 24)).columns)
