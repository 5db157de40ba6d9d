"""``sketch``."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from motif_lib.api.run import Options, Run, choose_seed
from motif_lib.engines.local import Threads
from motif_lib.errors import MotifError, check_fraction, check_integer
from motif_lib.graph.memory import EdgeList, GraphStats, simple_graph
from motif_lib.methods import sketch as method
from motif_lib.methods.sketch import Design
from motif_lib.result import Result, load_result
from motif_lib.table import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

Saved = Result | str | os.PathLike[str]


def sketch(
    edges: Any = None,
    *,
    pattern: str | Sequence[tuple[Any, Any]] | None = None,
    estimators: int | None = None,
    delete: Any = None,
    merge: Saved | Sequence[Saved] = (),
    stream: bool = False,
    confidence: float = 0.95,
    seed: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Estimate the non-induced copies of ``pattern`` from a sketch that can be saved and updated.

    The sketch is the sum of those in ``merge`` (results, or their folders), plus ``edges``, minus
    ``delete``. Each input is cleaned first, unless ``stream`` promises that it lists each edge
    once; then it is read in one pass and constant memory. A sketch cannot tell what it holds: over
    all updates, each edge must be inserted as often as it is deleted, or once more.

    The time is the edges times the ``estimators`` (1,000 by default) times the pattern's edges.
    The variance is large: on most sparse graphs the estimate is noise, and the result says so.
    """
    check_fraction("--confidence", confidence)
    if edges is None and delete is None and not merge:
        raise MotifError("there is nothing to sketch: give INPUT, --delete or --merge")
    with Run("sketch", options, edges, delete) as run:
        earlier = [merge] if isinstance(merge, (Result, str, os.PathLike)) else merge
        saved = [each if isinstance(each, Result) else load_result(each) for each in earlier]
        design = _design(pattern, estimators, seed, saved)
        sums, held = design.zeros(), 0
        for each in saved:
            sums += method.from_table(design, each._tables["sketch"].to_arrow())
            held += each.summary["sketched_edges"]
        body: dict[str, Any] = {}
        for key, source, sign in (("graph", edges, 1), ("deleted", delete, -1)):
            if source is not None:
                update, body[key] = _sketch_source(design, source, stream, run)
                sums += sign * update
                held += sign * body[key]["edges"]

        values = method.estimates(design, sums)
        count, stderr = float(values.mean()), float(values.std(ddof=1) / len(values) ** 0.5)
        reach = NormalDist().inv_cdf((1 + confidence) / 2) * stderr
        if 2 * reach > abs(count):
            run.warn(
                f"the estimate is noise: its standard error is {stderr:.3g}, against a count of "
                f"{count:.3g}. Halving that takes four times the --estimators; on a sparse graph, "
                "use motif sample or motif profile"
            )
        if held < 0:
            run.warn(
                "more edges were deleted than inserted: merge this with the sketch that has them"
            )
        row = {"motif": design.pattern.name, "size": design.pattern.size, "count": count}
        body |= {
            "induced": False,
            "method": "sketch",
            "parameters": {"pattern": design.pattern.name, "estimators": design.estimators},
            "seed": design.seed,
            "confidence": float(confidence),
            "sketched_edges": held,
            "noise": 2 * reach > abs(count),
            "counts": [row | {"stderr": stderr, "low": count - reach, "high": count + reach}],
        }
        return run.finish(body, {"sketch": Table(method.to_table(sums))})


def _design(pattern: Any, estimators: int | None, seed: int | None, saved: list[Result]) -> Design:
    """What is not given is taken from the saved sketches, and all must then agree."""
    designs = []
    for summary in (each.summary for each in saved):
        if summary.get("method") != "sketch":
            raise MotifError(f"--merge takes sketches, not a result of motif {summary['command']}")
        old = summary["parameters"]
        designs.append(
            Design(method.parse_pattern(old["pattern"]), old["estimators"], summary["seed"])
        )
    if pattern is None and not designs:
        raise MotifError("say what to count with --pattern, such as --pattern triangle")
    if estimators is None:
        estimators = designs[0].estimators if designs else 1000
    check_integer("--estimators", estimators, 2, method.MAX_ESTIMATORS)
    design = Design(
        designs[0].pattern if pattern is None else method.parse_pattern(pattern),
        int(estimators),
        designs[0].seed if designs and seed is None else choose_seed(seed),
    )
    for other in designs:
        if other != design:
            told = (
                f"{d.pattern.name}, {d.estimators} estimators, seed {d.seed}"
                for d in (design, other)
            )
            raise MotifError(
                "sketches merge only with the same pattern, estimators and seed: "
                + " differs from ".join(f"({each})" for each in told)
            )
    return design


def _sketch_source(
    design: Design, source: Any, stream: bool, run: Run
) -> tuple[np.ndarray, dict[str, Any]]:
    """The sums, and what the source held. A sketch keeps no count of vertices."""
    rows = run.open_rows(source)
    if not isinstance(rows, Iterator):
        frame = rows if stream else run.clean(rows)
        sums = method.sketch_frame(design, frame.edges)
        edges = frame.rows - frame.loops if stream else frame.rows
        stats = GraphStats(0, edges, frame.loops, frame.repeats_dropped or 0, frame.bad_rows)
    elif stream:
        seen = Counter[str]()

        def counted(chunk: EdgeList) -> EdgeList:
            seen.update(rows=len(chunk), bad=chunk.bad_rows)
            return chunk

        sums, edges = method.sketch_chunks(design, map(counted, rows), Threads())
        stats = GraphStats(0, edges, seen["rows"] - edges, 0, seen["bad"])
    else:
        graph = simple_graph(EdgeList.of(rows))
        sums, stats = method.sketch_chunks(design, [graph.edge_list()], Threads())[0], graph.stats
    return sums, stats.summary() | {"vertices": None}
