"""Graphs that the broadcast engine refuses, on two small executors and beside one machine."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import motif_lib as ml
from benchmarks.cluster import SMALL_CLUSTER, run_job
from benchmarks.inputs import ROOT, Inputs, sparse_parquet
from benchmarks.measure import heading, peaks, process, row, timed

RING = "a>b,b>c,c>d,d>a"
# Each has a command, its graph's scale and millions of rows, and further words.
JOBS = {
    "Directed, size 4, 20M edges": ("profile", (21, 20), "--directed"),
    "Size 5, 20M edges": ("profile", (21, 20), "--size 5"),
    "`find` per vertex, directed 4-cycles, 100M edges": ("find", (23, 100), f"{RING} --per-vertex"),
    "`find` per vertex, 4-cycles, 100M edges": ("find", (23, 100), "cycle4 --per-vertex"),
    "`find` per vertex, triangles, 100M edges": ("find", (23, 100), "triangle --per-vertex"),
    "Size 3, 500M edges": ("profile", (25, 500), "--size 3"),
}


def _assert_equal(ours: Path, theirs: Path) -> None:
    found, expected = ml.load_result(ours), ml.load_result(theirs)
    assert found.summary == expected.summary | {"engine": "mapped"}
    for name, table in expected.tables.items():
        assert found.tables[name].to_arrow().equals(table.to_arrow())


def compare(name: str) -> None:
    command, size, words = JOBS[name]
    arguments = sparse_parquet(*size), *words.split(), "--json", "--output"
    with TemporaryDirectory(dir=ROOT / "build") as folder:
        local, _ = timed(lambda: process("motif", command, *arguments, f"{folder}/local"))
        with peaks() as most:
            job = run_job(SMALL_CLUSTER, f"jobs/run_{command}.py", *arguments, f"{folder}/spark")
        assert json.loads(job.done.stdout)["engine"] == "mapped"
        _assert_equal(Path(folder, "spark"), Path(folder, "local"))
    memory = map(job.peak_mb.get, ("driver's own", "executor", "worker's own"))
    row(name, job.seconds, local, job.seconds / (2 * local + 60), *memory, most["disk"])


def run(_inputs: Inputs) -> None:
    heading(
        f"`auto` on `{SMALL_CLUSTER}`, with a driver of 1 GB",
        [
            *("Job", "Spark (s)", "`local` (s)", "Spark / (twice `local` and a minute)"),
            *("Driver's Python (MB)", "Executor (MB)", "Python worker (MB)", "Disk (GB)"),
        ],
    )
    for name in JOBS:
        compare(name)
