"""Connected k-subpartition with crsolve's pricer and branching rule.

Each of k classes values each vertex, for better or worse. Give every class a connected set of vertices, possibly empty
and no two overlapping, so that the total value is largest.
"""

import random

import networkx as nx
from pyscipopt import Model

from crsolve.plugins import SubgraphMaster, SubgraphPricer, VertexBranching, optimize


def subpartition(graph, values):
    """The best total, and the vertices of each class. ``values[c][v]`` is what vertex v is worth to class c."""
    model = Model()
    model.hideOutput()
    master = SubgraphMaster(model, graph, values)
    model.includePricer(SubgraphPricer(master), "subgraphs", "prices connected subgraphs")
    model.includeBranchrule(VertexBranching(master), "vertex", "branches on a vertex and a class", 10**6, -1, 1.0)
    optimize(model)
    return master.profit(), master.parts()


if __name__ == "__main__":
    grid = nx.grid_2d_graph(6, 8)
    dice = random.Random(1)
    total, parts = subpartition(grid, {name: {cell: dice.randint(-6, 9) for cell in grid} for name in "ABC"})
    owner = {cell: name for name, cells in parts.items() for cell in cells}
    print(f"total value {total:g}")
    for row in range(6):
        print(" ".join(owner.get((row, column), ".") for column in range(8)))
