"""Performance profiles and gap box plots."""

import itertools
import math
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from crsolve.plotting.style import palette, save_figure

Values = dict[str, list[float]]
# Per method, its color and its dashes, which tell the lines apart in print.
Looks = dict[str, tuple[Any, str]]

_DASHES = ("-", "--", "-.", ":")
# Names come from the user's table, and are neither mathematics nor TeX.
_SETTINGS: Any = {"text.parse_math": False, "text.usetex": False, "font.size": 9}


def save_comparison(stem: Path, ratios: Values, gap_panels: dict[str, Values], names: list[str]) -> None:
    """Save a profile and a box plot per panel as PNG and PDF. A method's position in ``names`` sets its look."""
    colors = map(tuple, palette(len(names)).tolist())
    looks = dict(zip(names, zip(colors, itertools.cycle(_DASHES)), strict=True))
    widths = [4.6, *(1.0 + 0.42 * len(gaps) for gaps in gap_panels.values())]
    with matplotlib.rc_context(_SETTINGS):
        figure = Figure(figsize=(sum(widths), 3.4))
        profile, *boxes = figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]
        figure.subplots_adjust(wspace=0.36)
        _draw_profile(profile, ratios, looks)
        for axes, (title, gaps) in zip(boxes, gap_panels.items(), strict=True):
            _draw_gaps(axes, gaps, looks)
            axes.set_title(title, fontsize="medium")
        for axes in figure.axes:
            axes.spines[["top", "right"]].set_visible(False)
            axes.set_axisbelow(True)
        for suffix in ".png", ".pdf":
            save_figure(figure, f"{stem}{suffix}")


def _draw_profile(axes: Axes, ratios: Values, looks: Looks) -> None:
    right = 1.3 * max([1.6, *(r for r in itertools.chain(*ratios.values()) if r < math.inf)])
    lines = []
    for name, own in ratios.items():
        factors = [1.0, *sorted(r for r in own if 1 < r < math.inf), right]
        shares = [(own.count(1) + min(i, len(factors) - 2)) / len(own) for i in range(len(factors))]
        color, dashes = looks[name]
        lines += axes.step(factors, shares, where="post", color=color, linestyle=dashes, linewidth=1.7)
    axes.set(xscale="log", xlim=(1, right), ylim=(-0.02, 1.02))
    axes.set(xlabel="Time, as a multiple τ of the fastest method's", ylabel="Share of instances proved within τ")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if right < 300 else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.0f}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(color="0.9")
    columns = max(1, min(len(ratios), 48 // (max(map(len, ratios)) + 6)))
    axes.legend(lines, list(ratios), loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, frameon=False)


def _draw_gaps(axes: Axes, gaps: Values, looks: Looks) -> None:
    for position, (name, own) in enumerate(gaps.items()):
        if not own:
            continue
        color, percents = looks[name][0], [100 * gap for gap in own]
        axes.boxplot(
            percents,
            positions=[position],
            widths=0.6,
            whis=(0, 100),
            patch_artist=True,
            boxprops={"facecolor": (color, 0.35), "edgecolor": color},
            whiskerprops={"color": color},
            capprops={"color": color},
            medianprops={"color": color, "linewidth": 2},
        )
    axes.update_datalim([(0, 0)])
    axes.autoscale_view()
    axes.set_xticks(range(len(gaps)), list(gaps), rotation=30, ha="right", rotation_mode="anchor")
    axes.set(xlim=(-0.6, len(gaps) - 0.4), ylabel="Gap (%)")
    axes.grid(axis="y", color="0.9")
