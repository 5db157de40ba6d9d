"""Path sampling: beside loading the graph, beside ORCA, and its error against time."""

import sys

import numpy as np
import orbit_count
from matplotlib.figure import Figure

import motif_lib as ml
from benchmarks.inputs import ROOT, Inputs, edge_array, label, rmat_file, simple_edges
from benchmarks.measure import heading, process, row, silenced, timed

# ORCA's last orbit is the 5-clique, and its orbit 17 the middle of a 5-path.
ORCA_CHECKS = {"clique5": (72, 5), "path5": (17, 1)}


def beside_loading() -> None:
    heading("`motif sample --error 0.01`", ["Graph", "Sample (s)", "Load only (s)", "Ratio"])
    path = rmat_file(20)
    load = "import sys, motif_lib; motif_lib.load_graph(sys.argv[1])"
    loading, _ = timed(lambda: process(sys.executable, "-c", load, path), 5)
    sampling, done = timed(lambda: process("motif", "sample", path, "--error", 0.01, "--json"), 5)
    exact = ml.profile(path, engine="local").counts
    assert all(abs(count / exact[motif] - 1) < 0.02 for motif, count in done.counts.items())
    row(label(path), sampling, loading, sampling / loading)


def beside_orca(inputs: Inputs) -> None:
    heading(
        "5-vertex motifs, a million samples from each sampler",
        ["Graph", "motif_lib (s)", "ORCA, exact (s)", "ORCA / ours"],
    )
    path = (inputs.real("ca-CondMat") or [rmat_file(10)])[0]
    n, pairs = simple_edges(edge_array(path))
    options = {"size": 5, "samples": 10**6, "seed": 1, "confidence": 0.999, "engine": "local"}
    ours, result = timed(lambda: ml.sample(pairs, **options), 5)
    with silenced():
        theirs, orbits = timed(lambda: orbit_count._motif_counts("node", 5, n, pairs))
    for motif, (orbit, places) in ORCA_CHECKS.items():
        low, high = result.intervals[motif]
        assert low <= orbits[:, orbit].sum(dtype=np.int64) / places <= high
    row(label(path), ours, theirs, theirs / ours)

    heading("Peak memory of `motif sample --size 5`", ["Samples", "MB"])
    for samples in (10**5, 3 * 10**7):
        done = process("motif", "sample", path, "--size", 5, "--samples", samples)
        row(samples, done.peak_bytes / 1e6)


def error_against_time(inputs: Inputs) -> None:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    heading("Worst motif's error, RMS of 10 seeds", ["Graph", "Samples", "Seconds", "Error (%)"])
    for path in [*inputs.real("soc-Epinions1", "web-NotreDame")[:2], rmat_file(18)]:
        graph = ml.load_graph(path)
        exact_seconds, exact = timed(lambda graph=graph: ml.profile(graph, engine="local").counts)
        points = []
        for samples in (10**4, 10**5, 10**6, 4 * 10**6):
            seconds, errors = np.zeros(10), []
            for seed in range(10):
                options = {"samples": samples, "seed": seed, "engine": "local"}
                seconds[seed], found = timed(lambda g=graph, o=options: ml.sample(g, **o).counts)
                errors.append([count / exact[motif] - 1 for motif, count in found.items()])
            points.append((np.median(seconds), 100 * np.sqrt(np.square(errors).mean(0)).max()))
            row(label(path), samples, *points[-1])
        (line,) = axes.loglog(*zip(*points), "o-", label=label(path))
        axes.axvline(exact_seconds, color=line.get_color(), linestyle=":")
    axes.set(xlabel="seconds (dotted: the exact profile)", ylabel="error of the worst motif (%)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    axes.set_yticks([0.2, 0.5, 1, 2, 5])
    axes.legend()
    figure.savefig(ROOT / "build/sampling-error.png", dpi=110)


def run(inputs: Inputs) -> None:
    beside_loading()
    beside_orca(inputs)
    error_against_time(inputs)
