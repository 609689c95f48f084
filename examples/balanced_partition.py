"""Split a 6 × 6 grid into 3 connected parts, of which the lightest is as heavy as possible, by branch-and-price."""

import random

import networkx as nx
from pyscipopt import Model, quicksum

from crsolve.plugins import SubgraphMaster, optimize


def balanced_partition(graph, weight, names):
    model = Model()
    model.hideOutput()
    master = SubgraphMaster(model, graph, {name: dict.fromkeys(graph, 0) for name in names})
    for v in graph:
        model.addCons(quicksum(master.holds(name, v) for name in names) == 1)
    lightest = model.addVar("lightest", "I")
    for name in names:
        model.addCons(quicksum(weight[v] * master.holds(name, v) for v in graph) >= lightest)
    master.add_profit(lightest)
    # The parts are interchangeable, so the heaviest vertex may as well lie in the first.
    model.addCons(master.holds(names[0], max(graph, key=weight.get)) == 1)
    optimize(model)
    return master


if __name__ == "__main__":
    grid, dice = nx.grid_2d_graph(6, 6), random.Random(1)
    weight = {cell: dice.randint(1, 9) for cell in grid}
    master = balanced_partition(grid, weight, "ABC")
    print(f"{master.model.getStatus()}: the lightest part has {master.profit():g} of {sum(weight.values())}")
    owner = {cell: name for name, cells in master.parts().items() for cell in cells}
    for row in range(6):
        print(*(f"{owner[row, column]}{weight[row, column]}" for column in range(6)))
