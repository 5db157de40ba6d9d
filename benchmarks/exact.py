"""The local engine beside FGLT and ORCA, which are handed their clean input for free."""

from pathlib import Path

import numpy as np
import orbit_count
import scipy.sparse
from pyfglt import _fglt_c

import motif_lib as ml
from benchmarks.inputs import Inputs, edge_array, label, rmat_file, simple_edges
from benchmarks.measure import heading, in_turns, process, row, silenced, timed

# FGLT's columns from 1 on, as ORCA's orbits.
FGLT_AS_ORCA = [0, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 8, 12, 13, 14]


def compare(path: Path, runs: int) -> None:
    edges = edge_array(path)
    n, pairs = simple_edges(edges)
    upper = scipy.sparse.csc_matrix((np.ones(len(pairs)), pairs.T), shape=(n, n))
    matrix = (upper + upper.T).tocsc()

    def ours() -> ml.Result:
        return ml.profile(edges, per_vertex=True, engine="local")

    def command() -> dict[str, int]:
        return process("motif", "profile", path, "--json").counts

    ours(), command()  # compile
    process_seconds, counts = timed(command, 5)
    with silenced():
        (our_seconds, result), (fglt_seconds, (_, fglt)) = in_turns(
            [ours, lambda: _fglt_c.count(matrix)], runs
        )
        orca_seconds, orca = timed(lambda: orbit_count._motif_counts("node", 4, n, pairs))

    table = result.vertices.to_arrow()
    orbits = np.column_stack([column.cast("int64") for column in table.columns[1:16]])
    # This ORCA binding returns 32-bit counts, which wrap.
    assert (orbits.astype(orca.dtype) == orca).all() and counts == result.counts
    assert (orbits[:, FGLT_AS_ORCA] == fglt.T[:, 1:]).all()
    row(
        label(path),
        len(pairs),
        *(our_seconds, fglt_seconds, orca_seconds),
        *(fglt_seconds / our_seconds, orca_seconds / our_seconds),
        *(process_seconds, process_seconds / orca_seconds),
    )


def run(inputs: Inputs) -> None:
    heading(
        "Per-vertex profile",
        [
            *("Graph", "Edges", "motif_lib (s)", "FGLT (s)", "ORCA (s)"),
            *("FGLT / ours", "ORCA / ours", "`motif profile` process (s)", "Process / ORCA"),
        ],
    )
    for path in inputs.real("soc-Epinions1", "web-NotreDame"):
        compare(path, 11)
    compare(rmat_file(16), 1)
