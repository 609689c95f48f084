"""What the commands tell a person about an instance and a result."""

from collections.abc import Hashable, Sequence

from crsolve.instance import Instance
from crsolve.io.labels.lineage import short_names
from crsolve.io.tree import caption
from crsolve.messages import counted, percent
from crsolve.result import Result, plain_number

LISTED_ROWS = 40

_ENDINGS = {
    "optimal": "Optimal",
    "time_limit": "Stopped at the time limit",
    "gap_limit": "Stopped at the gap limit",
    "interrupted": "Interrupted",
    "feasible": "Feasible, not proved optimal",
}


def sizes(instance: Instance) -> str:
    colored = int((instance.labels >= 0).sum())
    vertices = counted(instance.num_vertices, "vertex")
    vertices += f" ({colored:,} colored)" if colored < instance.num_vertices else ""
    return (
        f"{instance.name}: {vertices}, {counted(instance.num_edges, 'edge')}, {counted(instance.num_colors, 'color')}"
    )


def outcome(instance: Instance, kept: float, cost: float, recolored: int) -> str:
    """The values, as counts of vertices where all weights are 1."""
    if (instance.weights == 1).all():
        return f"keeps {int(kept):,} of {counted(int(kept + cost), 'colored vertex')} and recolors {recolored:,}"
    return f"keeps weight {plain_number(kept)} and recolors {counted(recolored, 'vertex')} at cost {plain_number(cost)}"


def result_summary(instance: Instance, result: Result) -> str:
    search = f"method {result.method}, {counted(result.nodes, 'node')}, {result.seconds:.2f} s"
    lines = [
        sizes(instance),
        f"{_ENDINGS[result.status]}: {outcome(instance, result.kept, result.cost, len(result.recolored))}.",
        f"Bound {plain_number(result.bound)}, gap {percent(result.gap)}; {search}.",
    ]
    if result.recolored:
        names: dict[Hashable, str] = {None: "(none)", **short_names(instance.colors)}
        original = instance.coloring
        rows = [(caption(instance, v), names[original[v]], names[result.coloring[v]]) for v in result.recolored]
        lines += ["", *aligned(("recolored", "from", "to"), rows, "-o FILE.csv")]
    return "\n".join(lines)


def aligned(header: Sequence[str], rows: Sequence[Sequence[str]], option: str) -> list[str]:
    """The first rows of a table, and the option that gives all of them."""
    shown = [[" ".join(cell.splitlines()) for cell in row] for row in (header, *rows[:LISTED_ROWS])]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in shown]
    return lines + [f"... and {len(rows) - LISTED_ROWS:,} more; {option} lists them all"] * (len(rows) > LISTED_ROWS)
