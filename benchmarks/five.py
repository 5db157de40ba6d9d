"""Exact 5-vertex counts beside SCOPE, ESCAPE, EVOKE and ORCA; their growth; and sampling."""

from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import orbit_count
import scipy.sparse
from orbitsi.orbit import EVOKEOrbitCounter
from orbitsi.orbit.orbit_converter import OrbitMatrixConverter

import motif_lib as ml
from benchmarks.inputs import (
    Inputs,
    edge_array,
    label,
    rmat,
    rmat_file,
    simple_edges,
    tripartite_file,
)
from benchmarks.measure import heading, process, row, silenced, timed
from motif_lib.catalog.motifs import connected_motifs

# Beyond these sizes they take many minutes.
MOST_EDGES = {"ORCA": 100_000, "EVOKE": 500_000, "ESCAPE": 500_000}
SHARED_NEIGHBOURS = 10**4, 10**5, 5 * 10**5, 10**6


def evoke(n: int, pairs: np.ndarray) -> tuple[float, np.ndarray]:
    upper = scipy.sparse.csr_matrix((np.ones(len(pairs)), pairs.T), shape=(n, n))
    matrix = (upper + upper.T).tocsr()
    seconds, found = timed(lambda: EVOKEOrbitCounter.count_csr(matrix.indptr, matrix.indices, 5))
    return seconds, OrbitMatrixConverter().noninduced_to_induced(found)


def programs(n: int, pairs: np.ndarray, inputs: Inputs, copies: list[int]) -> dict[str, float]:
    """Whole processes. SCOPE writes no result, which would only slow it."""
    seconds = {}
    with TemporaryDirectory() as name:
        raw, ordered, triangles = (Path(name, file) for file in ("raw", "ordered", "triangles"))
        np.savetxt(raw, np.vstack([[n, len(pairs)], pairs]), "%d")
        if scope := inputs.scope:
            prepared, _ = timed(lambda: process(scope / "preprocess.out", raw, ordered, triangles))
            counted, _ = timed(lambda: process(scope / "5voc.out", "-d", ordered, "-t", triangles))
            seconds["SCOPE"] = prepared + counted
        if inputs.escape and len(pairs) <= MOST_EDGES["ESCAPE"]:
            seconds["ESCAPE"], _ = timed(lambda: process(inputs.escape, raw, folder=name))
            assert sorted(np.loadtxt(Path(name, "out.txt"))[-21:]) == sorted(copies)
    return seconds


def compare(path: Path, inputs: Inputs) -> None:
    edges = edge_array(path)
    n, pairs = simple_edges(edges)
    per_vertex, result = timed(lambda: ml.profile(edges, size=5, per_vertex=True), 3)
    total, counted = timed(lambda: ml.profile(edges, size=5, non_induced=True), 3)
    table = result.vertices.to_arrow()
    orbits = np.column_stack([table[name].cast("int64") for name in result.features.names])

    peers = programs(n, pairs, inputs, [counted.counts[motif] for motif in connected_motifs(5)])
    with silenced():
        if len(pairs) <= MOST_EDGES["EVOKE"]:
            peers["EVOKE"], theirs = evoke(n, pairs)
            assert (theirs == orbits).all()
        if len(pairs) <= MOST_EDGES["ORCA"]:
            peers["ORCA"], theirs = timed(lambda: orbit_count._motif_counts("node", 5, n, pairs))
            assert (theirs == orbits.astype(theirs.dtype)).all()  # its 32 bits wrap

    def ratio(name: str, ours: float) -> object:
        return peers[name] / ours if name in peers else "-"

    ratios = (ratio(name, per_vertex) for name in ("SCOPE", "EVOKE", "ORCA"))
    row(label(path), len(pairs), per_vertex, *ratios, total, ratio("ESCAPE", total))


def growth(path: Path) -> None:
    runs = [
        timed(lambda flags=flags: process("motif", "profile", path, "--size", 5, "--json", *flags))
        for flags in ([], ["--per-vertex"])
    ]
    graph = ml.load_graph(path)
    counts = ml.profile(graph, size=3).counts
    seconds, sampled = timed(lambda: ml.sample(graph, size=5, error=0.05, seed=1))
    sampling = "not reached" if sampled.not_converged else seconds
    figures = (x for seconds, done in runs for x in (seconds, done.peak_bytes / 1e6))
    row(label(path), graph.stats.edges, counts["triangle"], *figures, sampling)


def shared_hubs(hubs: int, keep: float, per_vertex: bool) -> None:
    def seconds(n: int) -> float:
        edges = np.argwhere(np.random.default_rng(1).random((hubs, n)) < keep) + np.array([0, hubs])
        graph = ml.load_graph(edges)
        return timed(lambda: ml.profile(graph, size=5, per_vertex=per_vertex), 3)[0]

    counts = "Per vertex" if per_vertex else "Global"
    row(f"K({hubs}, n)", f"{keep:.0%}", counts, *map(seconds, SHARED_NEIGHBOURS))


def run(inputs: Inputs) -> None:
    for per_vertex in (False, True):
        ml.profile([(0, 1)], size=5, per_vertex=per_vertex, non_induced=not per_vertex)  # compile
    ml.sample(rmat(8), size=5)
    orbits = ["73 orbits (s)", "SCOPE / ours", "EVOKE / ours", "ORCA / ours"]
    heading("Exact 5-vertex counts", ["Graph", "Edges", *orbits, "Global (s)", "ESCAPE / ours"])
    real = inputs.real("ca-CondMat", "email-Enron", "soc-Epinions1", "web-NotreDame")
    for path in real or [rmat_file(12)]:
        compare(path, inputs)

    exact = ["Global (s)", "Global (MB)", "Per vertex (s)", "Per vertex (MB)"]
    heading("Whole processes", ["Graph", "Edges", "Triangles", *exact, "Sampling to 5% (s)"])
    for path in (*map(rmat_file, (13, 15, 17)), tripartite_file()):
        growth(path)

    sizes = (f"n = {n:,} (s)" for n in SHARED_NEIGHBOURS)
    heading("Hubs that share their neighbours", ["Graph", "Edges kept", "Counts", *sizes])
    for case in product((3, 10), (1, 0.9), (False, True)):
        shared_hubs(*case)
