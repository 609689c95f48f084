"""Contiguous districting: split a map into connected districts whose populations are as equal as possible.

The assignment model is an ordinary PySCIPOpt model. One call per district adds its connectivity.
"""

from collections.abc import Hashable, Mapping

import networkx as nx
from pyscipopt import Model, quicksum

from crsolve.plugins import add_connectivity


def districts(graph: nx.Graph, population: Mapping[Hashable, int], count: int) -> list[list[Hashable]] | None:
    """Connected districts with the least difference between the largest and the smallest; None if there are none."""
    model = Model()
    model.hideOutput()
    largest, smallest = model.addVar("largest", "I"), model.addVar("smallest", "I")
    member = [{unit: model.addVar(vtype="B") for unit in graph} for _ in range(count)]
    for unit in graph:
        model.addCons(quicksum(district[unit] for district in member) == 1)
    # Districts are interchangeable, so the first unit may as well lie in the first.
    model.addCons(member[0][next(iter(graph))] == 1)
    for district in member:
        size = quicksum(population[unit] * district[unit] for unit in graph)
        model.addCons(size <= largest)
        model.addCons(size >= smallest)
        model.addCons(quicksum(district.values()) >= 1)
        add_connectivity(model, graph, district)
    model.setObjective(largest - smallest, "minimize")
    model.optimize()
    if model.getStatus() != "optimal":
        return None
    return [[unit for unit in graph if model.getVal(district[unit]) > 0.5] for district in member]


def main() -> None:
    population = [[9, 2, 4, 1, 3], [1, 7, 2, 2, 8], [3, 1, 12, 5, 1], [6, 2, 1, 4, 7]]
    grid = nx.grid_2d_graph(4, 5)
    people = {(row, column): population[row][column] for row, column in grid}
    plan = dict(zip("ABC", districts(grid, people, 3), strict=True))
    letter = {unit: name for name, units in plan.items() for unit in units}
    for row in range(4):
        print(" ".join(letter[row, column] for column in range(5)))
    for name, units in plan.items():
        print(f"{name}: {sum(people[unit] for unit in units)} people")


if __name__ == "__main__":
    main()
