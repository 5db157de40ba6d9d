"""The graphframes engine on two executors of 1 GB, as graphs grow."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow.parquet as pq

from benchmarks.cluster import SMALL_CLUSTER, run_job
from benchmarks.inputs import Inputs, label, rmat_file, sparse_rmat_file, wheel_file
from benchmarks.measure import heading, process, row, timed


def compare(path: Path, command: str, *flags: str, engine: str = "graphframes") -> None:
    """One whole job beside the same command on the local engine, whose answer it must give."""
    with TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "spark"), Path(folder, "local")
        arguments = [path, *flags, "--seed", 1, "--json", "--output"]
        seconds, local = timed(lambda: process("motif", command, *arguments, theirs))
        job = run_job(SMALL_CLUSTER, f"jobs/run_{command}.py", *arguments, ours, "--engine", engine)
        summary = json.loads(job.done.stdout)
        assert summary["graph"] == json.loads(local.stdout)["graph"]
        if command == "sample":
            for a, b in zip(summary["counts"], json.loads(local.stdout)["counts"]):
                assert abs(a["count"] - b["count"]) <= 4 * (a["stderr"] + b["stderr"])
        else:
            assert job.done.counts == local.counts
        if "--per-vertex" in flags:
            table = pq.read_table(ours / "vertices").sort_by("id")
            assert table.equals(pq.read_table(theirs / "vertices"))
    name = f"{label(path)}, `{' '.join([command, *flags])}`" + f" on {engine}" * (
        engine == "broadcast"
    )
    figures = job.shuffled_mb, job.peak_mb["disk"], job.peak_mb["executor"], job.peak_mb["worker"]
    row(name, summary["graph"]["edges"], job.seconds, seconds, job.seconds / seconds, *figures)


def require_refusal(path: Path) -> None:
    try:
        run_job(SMALL_CLUSTER, "jobs/run_profile.py", path, "--engine", "broadcast")
    except RuntimeError as error:
        if "too large to broadcast" in str(error):
            return
        raise
    raise AssertionError(f"broadcast did not refuse {path}")


def run(_inputs: Inputs) -> None:
    times = ["Spark (s)", "`local` (s)", "Ratio"]
    heading(
        f"Whole jobs on `{SMALL_CLUSTER}`",
        [
            "Run",
            "Edges",
            *times,
            "Shuffled (MB)",
            "Disk (MB)",
            "Executor (MB)",
            "Python worker (MB)",
        ],
    )
    medium, large = sparse_rmat_file(22, 20), sparse_rmat_file(24, 100)
    for path in (sparse_rmat_file(21, 10), medium):
        compare(path, "profile")
    for path in (rmat_file(20), wheel_file()):
        compare(path, "profile", "--per-vertex")
    compare(medium, "profile", engine="broadcast")
    compare(medium, "sample")
    compare(medium, "profile", "--keep", "0.3", "--repeats", "2")
    require_refusal(large)
