"""Directed motifs beside igraph, which is handed its graph for free."""

import multiprocessing
from pathlib import Path

import igraph
import numpy as np

import motif_lib as ml
from benchmarks.inputs import Inputs, edge_array, edge_file, label, rmat_file
from benchmarks.measure import heading, row, timed

# igraph visits every connected subgraph, which around hubs takes too long to wait for.
MOST_RATIO = 2000


def motifs_by_igraph(graph: igraph.Graph, size: int) -> tuple[float, list[float]]:
    return timed(lambda: graph.motifs_randesu(size))


def ratio(graph: igraph.Graph, size: int, ours: float, result: ml.Result) -> object:
    most = MOST_RATIO * ours
    with multiprocessing.Pool(1) as pool:
        try:
            seconds, theirs = pool.apply_async(motifs_by_igraph, (graph, size)).get(most)
        except multiprocessing.TimeoutError:
            return f"over {MOST_RATIO:,}"
    rows = [each for each in result.summary["counts"][3:] if each["size"] == size]
    assert all(each["count"] == theirs[each["igraph_class"]] for each in rows)
    return seconds / ours


def compare(path: Path, *beside: int) -> None:
    """igraph runs at the sizes ``beside``."""
    arcs = edge_array(path)
    undirected, _ = timed(lambda: ml.profile(arcs), 5)
    (three, _), (four, result) = (
        timed(lambda size=size: ml.profile(arcs, size=size, directed=True), 5) for size in (3, 4)
    )
    ids, numbered = np.unique(arcs, return_inverse=True)
    graph = igraph.Graph(len(ids), numbered.reshape(-1, 2).tolist(), directed=True).simplify()
    ratios = [
        ratio(graph, size, ours, result) if size in beside else "-"
        for size, ours in ((3, three), (4, four))
    ]
    row(label(path), result.graph.arcs, three, ratios[0], four, ratios[1], four / undirected)


def run(inputs: Inputs) -> None:
    ml.profile([(0, 1), (1, 2)], directed=True)  # compile
    sizes = ["Triads (s)", "igraph / ours", "Size 4 (s)", "igraph / ours", "Size 4 / undirected"]
    heading("Directed motifs", ["Graph", "Arcs", *sizes])
    for path in inputs.real("p2p-Gnutella31", "wiki-Vote") or [rmat_file(10)]:
        compare(path, 3, 4)
    for path in inputs.real("soc-Epinions1", "web-NotreDame"):
        compare(path, 3)
    compare(edge_file("hub-1m", lambda: np.c_[[0] * 10**6, 1 : 10**6 + 1]))
