"""Counts by enumeration. This imports nothing from motif_lib, and names shapes by their degrees."""

from collections import Counter, defaultdict
from itertools import combinations

# Sorted degrees -> the motif, and its vertex orbits by degree.
SHAPES = {
    (0, 0, 0): ("empty3", {0: "empty3"}),
    (0, 1, 1): ("edge3", {0: "edge3_isolated", 1: "edge3_end"}),
    (1, 1, 2): ("wedge", {1: "wedge_end", 2: "wedge_center"}),
    (2, 2, 2): ("triangle", {2: "triangle"}),
    (0, 0, 0, 0): ("empty4", {0: "empty4"}),
    (0, 0, 1, 1): ("edge4", {0: "edge4_isolated", 1: "edge4_end"}),
    (1, 1, 1, 1): ("matching4", {1: "matching4"}),
    (0, 1, 1, 2): ("wedge4", {0: "wedge4_isolated", 1: "wedge4_end", 2: "wedge4_center"}),
    (1, 1, 2, 2): ("path4", {1: "path4_end", 2: "path4_middle"}),
    (0, 2, 2, 2): ("triangle4", {0: "triangle4_isolated", 2: "triangle4_member"}),
    (1, 1, 1, 3): ("star4", {1: "star4_leaf", 3: "star4_center"}),
    (2, 2, 2, 2): ("cycle4", {2: "cycle4"}),
    (1, 2, 2, 3): ("paw", {1: "paw_tail", 2: "paw_rim", 3: "paw_hub"}),
    (2, 2, 3, 3): ("diamond", {2: "diamond_rim", 3: "diamond_hub"}),
    (3, 3, 3, 3): ("clique4", {3: "clique4"}),
}
# In ORCA's order.
EDGE_ORBITS = {
    ("wedge", 1, 2): "wedge",
    ("triangle", 2, 2): "triangle",
    ("path4", 1, 2): "path4_end",
    ("path4", 2, 2): "path4_middle",
    ("star4", 1, 3): "star4",
    ("cycle4", 2, 2): "cycle4",
    ("paw", 1, 3): "paw_tail",
    ("paw", 2, 2): "paw_rim",
    ("paw", 2, 3): "paw_spoke",
    ("diamond", 2, 3): "diamond_rim",
    ("diamond", 3, 3): "diamond_chord",
    ("clique4", 3, 3): "clique4",
}


def subsets(items):
    return [part for size in range(len(items) + 1) for part in combinations(items, size)]


def profile(edges, vertices=(), size=4, induced=True):
    """The global counts, the per-vertex rows and the per-edge rows, sorted by id."""
    ids = sorted({*vertices, *(end for edge in edges for end in edge)})
    simple = {tuple(sorted(edge)) for edge in edges if edge[0] != edge[1]}
    counts, at_vertex, at_edge = Counter(), defaultdict(Counter), defaultdict(Counter)
    for group in (g for k in range(3, size + 1) for g in combinations(ids, k)):
        present = [pair for pair in combinations(group, 2) if pair in simple]
        for chosen in [present] if induced else subsets(present):
            degree = {v: sum(v in edge for edge in chosen) for v in group}
            motif, orbits = SHAPES[tuple(sorted(degree.values()))]
            counts[motif] += 1
            for v in group:
                at_vertex[v][orbits[degree[v]]] += 1
            for a, b in chosen:
                at_edge[a, b][EDGE_ORBITS.get((motif, *sorted([degree[a], degree[b]])))] += 1

    shapes = dict(shape for degrees, shape in SHAPES.items() if len(degrees) <= size)
    vertex_columns = [name for orbits in shapes.values() for name in orbits.values()]
    edge_columns = [name for key, name in EDGE_ORBITS.items() if key[0] in shapes]
    return (
        {motif: counts[motif] for motif in shapes},
        [
            {"id": v, "degree": sum(v in edge for edge in simple)}
            | {name: at_vertex[v][name] for name in vertex_columns}
            for v in ids
        ],
        [
            {"src": a, "dst": b} | {name: at_edge[a, b][name] for name in edge_columns}
            for a, b in sorted(simple)
        ],
    )
