"""Comparing many graphs, and fitting the models."""

import networkx as nx
import numpy as np
import orbit_count

import motif_lib as ml
from benchmarks.inputs import Inputs, label, rmat_file
from benchmarks.measure import heading, process, row, silenced, timed


def many_small_graphs() -> None:
    heading(
        "10,000 NetworkX graphs of 50 to 200 vertices and 5 edges a vertex",
        ["`ml.compare` (s)", "`batched_node_orbit_counts` (s)", "ORCA / ours"],
    )
    sizes = np.random.default_rng(1).integers(50, 201, 10_000).tolist()
    graphs = [nx.powerlaw_cluster_graph(n, 5, 0.3, seed) for seed, n in enumerate(sizes)]
    ml.compare(graphs[:9], engine="local")  # compile
    ours, result = timed(lambda: ml.compare(graphs, seed=1, engine="local"))
    with silenced():
        theirs, orbits = timed(lambda: orbit_count.batched_node_orbit_counts(graphs))
    counts = np.array([each.sum(axis=0)[[5, 7, 8, 11, 13, 14]] for each in orbits]) / [
        2,
        1,
        4,
        1,
        2,
        4,
    ]
    assert np.allclose(
        [g["paw"] for g in result.summary["graphs"]], counts[:, 3] / counts.sum(axis=1)
    )
    row(ours, theirs, theirs / ours)


def run(inputs: Inputs) -> None:
    many_small_graphs()
    heading("Whole commands", ["Command", "Seconds"])
    if files := inputs.real():
        row(
            f"`motif compare`, {len(files)} graphs",
            timed(lambda: process("motif", "compare", *files, "--clusters", 5))[0],
        )
    path = (inputs.real("wiki-Vote") or [rmat_file(12)])[0]
    seconds, done = timed(lambda: process("motif", "fit", path, "--seed", 1))
    row(f"`motif fit` {label(path)}, four models", seconds)
    print(f"\n```\n{done.stdout}\n```")
