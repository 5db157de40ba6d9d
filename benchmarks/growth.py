"""The graphframes engine on two executors of 2 GB, as graphs grow."""

import numpy as np

from benchmarks.inputs import Inputs, edge_file, label, rmat_file
from benchmarks.measure import heading, row
from benchmarks.messages import verified_profile
from benchmarks.sessions import session


def wheel() -> np.ndarray:
    """A hub of a million neighbours, each on two triangles and on cycles through the hub."""
    rim = np.arange(1, 1_000_001)
    return np.column_stack([np.r_[0 * rim, rim], np.r_[rim, np.roll(rim, 1)]])


def run(_inputs: Inputs) -> None:
    heading(
        "Per-vertex profile on `local-cluster[2,1,2048]`",
        ["Graph", "Edges", "Seconds", "Shuffled (MB)", "Bytes per edge"],
    )
    with session("local-cluster[2,1,2048]", 4) as spark:
        verified_profile(spark, rmat_file(8))  # warm the JVMs
        for path in [*map(rmat_file, (14, 16, 18)), edge_file("wheel-1m", wheel)]:
            seconds, shuffled, result = verified_profile(spark, path)
            edges = result.summary["graph"]["edges"]
            row(label(path), edges, seconds, shuffled, 1e6 * shuffled / edges)
