"""The local disk that the graphframes engine holds at most, beside the last release."""

from benchmarks.cluster import SMALL_CLUSTER, run_job
from benchmarks.inputs import ROOT, Inputs, released_source, sparse_rmat_file
from benchmarks.measure import heading, row


def run(_inputs: Inputs) -> None:
    heading(
        f"100 million sparse edges on `{SMALL_CLUSTER}`",
        ["Version", "Seconds", "Shuffled (MB)", "Disk (MB)", "Executor (MB)", "Python worker (MB)"],
    )
    arguments = (
        "jobs/run_profile.py",
        sparse_rmat_file(24, 100),
        "--engine",
        "graphframes",
        "--json",
    )
    counts = []
    for name, source in ("Ours", ROOT), ("Released", released_source()):
        job = run_job(SMALL_CLUSTER, *arguments, source=source)
        counts.append(job.done.counts)
        row(
            name,
            job.seconds,
            job.shuffled_mb,
            *map(job.peak_mb.get, ("disk", "executor", "worker")),
        )
    assert counts[0] == counts[1]
