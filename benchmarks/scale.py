"""Whole runs on large graphs."""

import numpy as np

from benchmarks.inputs import Inputs, edge_file, rmat_file
from benchmarks.measure import heading, process, row, submit, timed


def run(_inputs: Inputs) -> None:
    heading("Large graphs, whole process", ["Run", "Seconds", "Peak memory (GB)"])
    path = rmat_file(20)
    seconds, local = timed(lambda: process("motif", "profile", path, "--json"))
    row("R-MAT 20, global, `local`", seconds, local.peak_bytes / 1e9)
    seconds, spark = timed(
        lambda: submit("jobs/run_profile.py", path, "--engine", "broadcast", "--json")
    )
    assert spark.counts == local.counts
    row("R-MAT 20, global, `broadcast`", seconds, "-")

    leaves = np.arange(1, 4_000_001)
    star = edge_file("star-4m", lambda: np.column_stack([0 * leaves, leaves]))
    seconds, done = timed(lambda: process("motif", "profile", star, "--per-vertex", "--json"))
    row("Star of 4 million leaves, per vertex, `local`", seconds, done.peak_bytes / 1e9)
