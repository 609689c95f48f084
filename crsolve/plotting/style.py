"""What all pictures share: the palette, plain text, and saving."""

import logging
import warnings
from itertools import product
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from crsolve.graph import Floats
from crsolve.io.output import atomic
from crsolve.io.results.writer import require_suffix
from crsolve.io.source import FilePath
from crsolve.messages import shortened
from crsolve.plotting import SUFFIXES

# Inches across two columns of a journal, and points of the smallest text.
WIDTH = 7.2
FONT = 7.5
DPI = 250
INK, TIED, FAINT = "#1a1a1a", "#7a7a7a", "#b8b8b8"
# Users' names are neither mathematics nor TeX.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}

# Okabe and Ito's colors come first, since they stay apart under the common kinds of color blindness.
_FIRST_COLORS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#e6d620"),
    *("#6a3d9a", "#8c564b", "#8fd14f", "#b2123f", "#14d4c8"),
)
_DISTINCT_COLORS = 250
# How much the eye makes of a difference in red, green and blue.
_SENSITIVITY = np.array((3, 4, 2))


def palette(count: int) -> Floats:
    """RGB rows. After the first ones, each is as far as can be from those before it, and from gray."""
    colors = [np.array(to_rgb(color)) for color in _FIRST_COLORS]
    grid = np.array(list(product(np.linspace(0.05, 0.95, 11), repeat=3)))
    lightness, spread = grid @ (0.3, 0.59, 0.11), np.ptp(grid, axis=1)
    grid = grid[(lightness > 0.2) & (lightness < 0.82) & (spread > 0.25) & (spread < 0.6)]
    distances = ((grid[:, None] - np.array(colors)) ** 2 @ _SENSITIVITY).min(axis=1)
    while len(colors) < min(count, _DISTINCT_COLORS):
        colors.append(grid[distances.argmax()])
        distances = np.minimum(distances, (grid - colors[-1]) ** 2 @ _SENSITIVITY)
    # Any further ones repeat the later colors alone, so that the largest classes stay unique.
    rare = colors[_DISTINCT_COLORS // 5 :]
    return np.array(colors + [rare[i % len(rare)] for i in range(count - len(colors))])[:count]


def label(name: object, width: int = 40) -> str:
    """A name on one line, and not too long."""
    return shortened("".join(c if c.isprintable() else " " for c in str(name)), width)


def save_figure(figure: Figure, path: FilePath) -> None:
    """Save atomically. Text stays editable in SVG and PDF, and the same figure gives the same bytes."""
    suffix = require_suffix(path, SUFFIXES)
    undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(suffix)
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "crsolve", "pdf.fonttype": 42}
    with atomic(path) as temporary, matplotlib.rc_context(settings), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(temporary, format=suffix[1:], dpi=DPI, metadata=undated, bbox_inches="tight", pad_inches=0.04)
    if suffix != ".svg" and any("missing from" in str(warning.message) for warning in caught):
        logging.getLogger("crsolve").info("The font lacks some letters of the names in %s; SVG keeps them.", path)
