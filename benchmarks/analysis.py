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
    # One orbit of each connected 4-vertex motif, and how many of its vertices are in it.
    columns, sizes = [5, 7, 8, 11, 13, 14], [2, 1, 4, 1, 2, 4]
    counts = np.array([each.sum(axis=0)[columns] for each in orbits]) / sizes
    assert np.allclose(
        [g["paw"] for g in result.summary["graphs"]], counts[:, 3] / counts.sum(axis=1)
    )
    row(ours, theirs, theirs / ours)


def run(inputs: Inputs) -> None:
    many_small_graphs()
    heading("Whole commands", ["Command", "Seconds"])
    commands: dict[str, list[object]] = {}
    if files := inputs.real():
        commands[f"`motif compare`, {len(files)} graphs"] = ["compare", *files, "--clusters", 5]
    path = (inputs.real("wiki-Vote") or [rmat_file(12)])[0]
    commands[f"`motif fit` {label(path)}, four models"] = ["fit", path]
    printed = []
    for name, words in commands.items():
        seconds, done = timed(lambda words=words: process("motif", *words, "--seed", 1))
        row(name, seconds)
        printed.append(done.stdout)
    print("\n```", *printed, "```", sep="\n")
