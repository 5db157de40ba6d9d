"""The broadcast engine's whole spark-submit run, beside a job that only reads the graph."""

import json
import statistics
from pathlib import Path

import motif_lib as ml
from benchmarks.inputs import Inputs, label, rmat_file
from benchmarks.measure import heading, row, submit, timed


def compare(path: Path) -> None:
    expected = ml.profile(path, engine="local").counts
    ours, theirs = [], []
    for _ in range(3):
        seconds, done = timed(
            lambda: submit("jobs/run_profile.py", path, "--engine", "broadcast", "--json")
        )
        ours.append(seconds)
        seconds, baseline = timed(lambda: submit("benchmarks/distinct_edges_job.py", path))
        theirs.append(seconds)
        assert done.counts == expected
        assert int(baseline.stdout) == json.loads(done.stdout)["graph"]["edges"]
    mine, other = statistics.median(ours), statistics.median(theirs)
    row(label(path), mine, other, mine / other)


def run(inputs: Inputs) -> None:
    heading("Under spark-submit", ["Graph", "Global profile (s)", "Distinct edges (s)", "Ratio"])
    for path in inputs.real("web-NotreDame") or [rmat_file(16)]:
        compare(path)
