"""Whole processes beside the last release, and beside importing NumPy and Arrow."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.inputs import ROOT, Inputs, edge_file, released_source, rmat_file
from benchmarks.measure import heading, in_turns, process, row

JOBS = {
    "R-MAT 20, per vertex": (20, "--per-vertex"),
    "R-MAT 16, size 5": (16, "--size 5"),
    "R-MAT 16, size 5, per vertex": (16, "--size 5 --per-vertex"),
    "R-MAT 18, directed, size 4": (18, "--directed --size 4"),
    "R-MAT 20, `--keep 0.3`": (20, "--keep 0.3 --repeats 2 --seed 1"),
}


def motif(source: Path, *arguments: object, **variables: str) -> dict:
    command = sys.executable, "-m", "motif_lib", *arguments, "--json"
    return process(*command, folder=source, **variables).counts


def first_run(source: Path, *arguments: object) -> dict:
    with TemporaryDirectory() as cache:
        return motif(source, *arguments, NUMBA_CACHE_DIR=cache)


def beside_release(name: str, call: Callable[..., dict], *arguments: object, runs: int = 3) -> None:
    calls = [partial(call, source, "profile", *arguments) for source in (ROOT, released_source())]
    (ours, counts), (theirs, released_counts) = in_turns(calls, runs)
    assert counts == released_counts
    row(name, ours, theirs, ours / theirs)


def mistyped() -> None:
    with suppress(RuntimeError):
        process("motif", "profile", "edges.txt", "--per-vertx")


def run(_inputs: Inputs) -> None:
    tiny = edge_file("tiny", lambda: np.array([[1, 2], [2, 3], [3, 1], [3, 4], [4, 5], [5, 1]]))
    motif(ROOT, "profile", tiny)  # compile

    heading("Starting", ["Process", "Seconds", "Beside importing NumPy and Arrow"])
    calls = {
        "Import NumPy and Arrow": lambda: process(sys.executable, "-c", "import numpy, pyarrow"),
        "`motif --help`": lambda: process("motif", "--help"),
        "A mistyped flag": mistyped,
        "`motif profile` on 6 edges": lambda: process("motif", "profile", tiny),
    }
    seconds = [each for each, _ in in_turns(list(calls.values()), 15)]
    for name, each in zip(calls, seconds):
        row(name, each, each / seconds[0])

    heading("Beside the last release", ["Process", "Ours (s)", "Released (s)", "Ratio"])
    beside_release("The first run", first_run, tiny, runs=7)
    beside_release("The first run at size 5", first_run, tiny, "--size", 5, runs=7)
    for name, (scale, flags) in JOBS.items():
        for source in (ROOT, released_source()):
            motif(source, "profile", rmat_file(8), *flags.split())  # compile
        beside_release(name, motif, rmat_file(scale), *flags.split())
