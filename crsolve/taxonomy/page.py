"""report.html: the page in ``data/``, with its style, its script and the audit inside it.

Users' text is only in the JSON, and the script sets it only as text. The page's policy forbids any other script, and
every request.
"""

import base64
import hashlib
import html
import json
from collections.abc import Hashable, Sequence
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from crsolve.io.tree import caption, tree_of
from crsolve.taxonomy.rank import Rank

_SCRIPTS = ("report-audit.js", "report-clade.js", "report-page.js")
_TAXON_KEYS = ("taxon", "lineage", "leaves", "always", "sometimes", "undecided", "clades", "intruders")


def render(ranks: Sequence[Rank], flagged: Sequence[Hashable], warnings: Sequence[str]) -> str:
    """The page. ``flagged`` has the leaves with a verdict, in the order to list them."""
    script = "\n".join(map(_resource, _SCRIPTS))
    data = json.dumps(_data(ranks, flagged, warnings), separators=(",", ":"))
    return Template(_resource("report.html")).substitute(
        title=html.escape(ranks[0].instance.name),
        style=_resource("report.css"),
        data=data.replace("<", "\\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _resource(name: str) -> str:
    return (files("crsolve") / "data" / name).read_text(encoding="utf-8")


def _data(ranks: Sequence[Rank], flagged: Sequence[Hashable], warnings: Sequence[str]) -> dict[str, Any]:
    """Vertices are numbered in preorder. An inner one has its label in the file, which is mostly a support."""
    first = ranks[0]
    instance, view, tree = first.instance, first.view, tree_of(first.instance)
    assert tree is not None
    vertices = view.vertices.tolist()
    leaves = zip(vertices, view.tree.is_leaf.tolist(), strict=True)
    lengths = [tree.lengths[v] or 0 for v in vertices]
    place = dict(zip(view.names, range(len(vertices)), strict=True))
    return {
        "model": ", ".join(filter(None, ("hard polytomies" * (first.result.polytomies == "hard"), first.result.model))),
        "weighted": bool((instance.weights != 1).any()),
        "warnings": list(warnings),
        "sizes": (view.tree.end - np.arange(view.tree.n)).tolist(),
        "names": [caption(instance, instance.vertices[v]) if is_leaf else tree.labels[v] for v, is_leaf in leaves],
        "lengths": [float(f"{x:.3g}") if 0 < x < 1e300 else 0 for x in lengths],
        "pinned": np.flatnonzero(first.pinned[view.vertices] & view.tree.is_leaf).tolist(),
        "flagged": [place[leaf] for leaf in flagged],
        "taxonKeys": _TAXON_KEYS,
        "ranks": [_rank(rank, place) for rank in ranks],
    }


def _rank(rank: Rank, place: dict[Hashable, int]) -> dict[str, Any]:
    """The leaves' taxa are in runs, each a taxon and a count."""
    number = {taxon: c for c, taxon in enumerate(rank.instance.colors)}
    labels = rank.instance.labels[rank.view.vertices][rank.view.tree.is_leaf]
    starts = np.flatnonzero(np.diff(labels, prepend=-2))
    return {
        "summary": rank.summary,
        "taxa": [[row[key] for key in _TAXON_KEYS] for row in rank.taxa],
        "runs": np.column_stack((labels[starts], np.diff(starts, append=len(labels)))).ravel().tolist(),
        "findings": [
            [
                place[leaf],
                verdict,
                [number[taxon] for taxon in rank.suggested.get(leaf, ())],
                [place[other] for other in rank.contradictions.get(leaf, ())],
            ]
            for leaf, verdict in rank.verdicts.items()
        ],
    }
