"""Sparsification's speed and error, and the sketch on the report's experiment."""

import networkx as nx
import numpy as np

import motif_lib as ml
from benchmarks.inputs import Inputs, rmat_file
from benchmarks.measure import heading, row, timed
from motif_lib.catalog.motifs import connected_motifs


def run(_inputs: Inputs) -> None:
    heading(
        "One repeat of `--keep` on R-MAT 18, reading aside; errors are the RMS of 25 seeds",
        ["p", "Seconds", "Speed-up", "Worst connected motif's error (%)"],
    )
    graph = ml.load_graph(rmat_file(18))
    ml.profile(graph, keep=0.1, repeats=1, engine="local")  # compile
    keeps = (1, 0.5, 0.1, 0.2, 0.3, 0.7, 0.9)
    seconds, errors = np.zeros((25, len(keeps))), np.zeros((25, len(keeps), 6))
    # Every p in each round, so that a slow spell of the machine falls on all of them.
    for seed, i in np.ndindex(seconds.shape):
        options = {"keep": keeps[i], "repeats": 1, "seed": seed} if keeps[i] < 1 else {}
        seconds[seed, i], counts = timed(
            lambda o=options: ml.profile(graph, engine="local", **o).counts
        )
        errors[seed, i] = [counts[motif] for motif in connected_motifs(4)]
    worst = 100 * np.sqrt(np.square(errors / errors[0, 0] - 1).mean(axis=0)).max(axis=1)
    speed_ups = np.median(seconds[:, :1] / seconds, axis=0)
    for i in np.argsort(keeps):
        row(keeps[i], np.median(seconds[:, i]), speed_ups[i], worst[i])

    heading(
        "Triangle sketch: 500 vertices, 60,000 edges, 3,200 estimators",
        ["Seconds", "Exact", "Estimate", "Standard error"],
    )
    dense = nx.gnm_random_graph(500, 60_000, seed=1)
    options = {"pattern": "triangle", "estimators": 3200, "seed": 1, "engine": "local"}
    seconds, result = timed(lambda: ml.sketch(dense, **options), 3)
    true = sum(nx.triangles(dense).values()) // 3
    assert abs(result.counts["triangle"] - true) < 4 * result.stderr["triangle"]
    row(seconds, true, result.counts["triangle"], result.stderr["triangle"])
