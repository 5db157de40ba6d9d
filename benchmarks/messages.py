"""The graphframes engine under spark-submit, beside triangleCount and beside broadcast."""

import statistics
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np

import motif_lib as ml
from benchmarks.cluster import Job, run_job
from benchmarks.inputs import Inputs, edge_file, label, rmat_file
from benchmarks.measure import heading, row


def _job(*arguments: object) -> Job:
    return run_job("local[2]", *arguments, driver_memory="4g")


def run(inputs: Inputs) -> None:
    heading(
        "Whole jobs on `local[2]` with 4 GB", ["Run", "Beside", "Ours (s)", "Peer (s)", "Ratio"]
    )
    path = (inputs.real("web-NotreDame") or [rmat_file(16)])[0]
    with TemporaryDirectory() as folder:
        flags = "--engine", "graphframes", "--per-vertex", "--json", "--output", folder
        ours = _job("jobs/run_profile.py", path, *flags)
        expected = ml.profile(path, per_vertex=True, engine="local").vertices.to_arrow()
        assert ml.load_result(folder).vertices.to_arrow().sort_by("id").equals(expected)
    peer = _job("benchmarks/triangle_count_job.py", path)
    assert int(peer.done.stdout) == ours.done.counts["triangle"]
    times = ours.seconds, peer.seconds, ours.seconds / peer.seconds
    row(f"{label(path)}, per vertex", "`triangleCount`", *times)

    novel = nx.convert_node_labels_to_integers(nx.les_miserables_graph())
    path = edge_file("les-miserables", lambda: np.array(novel.edges))
    pairs = [
        [
            _job("jobs/run_profile.py", path, "--json", "--engine", e)
            for e in ("graphframes", "broadcast")
        ]
        for _ in range(3)
    ]
    assert all(a.done.counts == b.done.counts for a, b in pairs)
    mine, other = (statistics.median(job.seconds for job in jobs) for jobs in zip(*pairs))
    row(f"{label(path)}, 254 edges", "`broadcast`", mine, other, mine / other)
