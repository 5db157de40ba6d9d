"""Directed motifs beside igraph, which is handed its graph for free."""

from pathlib import Path

import igraph
import numpy as np

import motif_lib as ml
from benchmarks.inputs import Inputs, edge_array, edge_file, label, rmat_file
from benchmarks.measure import heading, row, timed

# igraph visits every connected subgraph, so more than this would take it over ten minutes.
MOST_SUBGRAPHS = 5e9


def compare(path: Path) -> None:
    arcs = edge_array(path)
    undirected, _ = timed(lambda: ml.profile(arcs), 5)
    (three, _), (four, result) = (
        timed(lambda size=size: ml.profile(arcs, size=size, directed=True), 5) for size in (3, 4)
    )
    ids, numbered = np.unique(arcs, return_inverse=True)
    graph = igraph.Graph(len(ids), numbered.reshape(-1, 2).tolist(), directed=True).simplify()
    ratios: list[object] = []
    for size, ours in ((3, three), (4, four)):
        rows = [each for each in result.summary["counts"][3:] if each["size"] == size]
        if sum(each["count"] for each in rows) > MOST_SUBGRAPHS:
            ratios.append("-")
            continue
        seconds, theirs = timed(lambda size=size: graph.motifs_randesu(size))
        assert all(each["count"] == theirs[each["igraph_class"]] for each in rows)
        ratios.append(seconds / ours)
    row(label(path), result.graph.arcs, three, ratios[0], four, ratios[1], four / undirected)


def run(inputs: Inputs) -> None:
    ml.profile([(0, 1), (1, 2)], directed=True)  # compile
    sizes = ["Triads (s)", "igraph / ours", "Size 4 (s)", "igraph / ours", "Size 4 / undirected"]
    heading("Directed motifs", ["Graph", "Arcs", *sizes])
    hub = edge_file("hub-1m", lambda: np.c_[[0] * 10**6, 1 : 10**6 + 1])
    for path in [
        *(inputs.real("wiki-Vote", "soc-Epinions1", "web-NotreDame") or [rmat_file(10)]),
        hub,
    ]:
        compare(path)
