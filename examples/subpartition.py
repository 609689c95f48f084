"""Connected k-subpartition: up to k disjoint connected subgraphs of the most weight.

    python examples/subpartition.py                      a small grid
    python examples/subpartition.py FILE.stp -k 3        an MWCS file of the 11th DIMACS challenge, also gzipped

With k = 1 that is the maximum-weight connected subgraph, which needs no master.
"""

import argparse
import gzip
import random

import networkx as nx
from pyscipopt import Model

from crsolve.plugins import SubgraphMaster, max_weight_connected_subgraph, optimize


def subpartition(graph, values, seconds=1e20):
    """The best total, and the vertices of each class. ``values[c][v]`` is what vertex v is worth to class c."""
    model = Model()
    model.hideOutput()
    model.setParam("limits/time", seconds)
    master = SubgraphMaster(model, graph, values)
    optimize(model)
    print(f"{model.getStatus()}: bound {master.bound():.4f}")
    return master.profit(), master.parts()


def read_stp(path):
    """The edges, from the lines "E u v", and the weights, from the lines "T v weight"."""
    with (gzip.open if path.endswith(".gz") else open)(path, "rt") as lines:
        rows = [row for row in map(str.split, lines) if row]
    edges = [(int(row[1]), int(row[2])) for row in rows if row[0] == "E"]
    return edges, {int(row[1]): float(row[2]) for row in rows if row[0] == "T"}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", nargs="?")
    parser.add_argument("-k", type=int, default=2, help="the number of subgraphs")
    parser.add_argument("--seconds", type=float, default=60, help="the time limit")
    arguments = parser.parse_args()
    if arguments.k < 1 or not 0 <= arguments.seconds <= 1e20:
        parser.error("-k must be 1 or more, and --seconds from 0 to 1e20")
    try:
        graph, weights = read_stp(arguments.file) if arguments.file else small_grid()
    except (OSError, ValueError, IndexError) as error:
        parser.error(f"cannot read {arguments.file}: {error}")
    if not weights:
        parser.error(f'{arguments.file} has no line "T vertex weight"')
    if arguments.k == 1:
        best = max_weight_connected_subgraph(graph, weights, time_limit=arguments.seconds)
        print(f"{best.status}: bound {best.bound:.4f}")
        total, parts = best.weight, {0: best.vertices}
    else:
        total, parts = subpartition(graph, dict.fromkeys(range(arguments.k), weights), arguments.seconds)
    print(f"total weight {total:.4f}")
    for part in parts.values():
        print(f"{len(part)} vertices, weight {sum(weights[v] for v in part):.4f}")


def small_grid():
    grid, dice = nx.grid_2d_graph(6, 8), random.Random(1)
    return grid, {cell: dice.randint(-12, 6) for cell in grid}


if __name__ == "__main__":
    main()
