"""``profile`` with ``keep``, the two DataFrame stages, and the bounds."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from motif_lib.api.run import Options, Run, choose_seed, count_row
from motif_lib.catalog import MOTIFS
from motif_lib.errors import MotifError, check_fraction
from motif_lib.graph.memory import Graph
from motif_lib.io.options import ReadOptions
from motif_lib.methods import exact
from motif_lib.methods.equations import Request
from motif_lib.methods.sparsify import bounds, correction
from motif_lib.methods.sparsify.correction import Coin, as_fraction
from motif_lib.result import Result
from motif_lib.table import Table

if TYPE_CHECKING:
    from pyspark.sql import DataFrame
    from typing_extensions import Unpack

    from motif_lib.engines.messages.graph import ShardedGraph
    from motif_lib.graph.frames import EdgeFrame


def sparsify(
    edges: DataFrame,
    keep: float,
    seed: int = 0,
    *,
    src: str | int | None = None,
    dst: str | int | None = None,
) -> DataFrame:
    """A DataFrame stage: the rows of the edges that survive, each with probability ``keep``.

    An edge has one fate, whichever way round and however often it is listed. Vertices that lose
    all their edges vanish, so pass the original ones to ``profile`` as ``vertices``.
    """
    from motif_lib.io.spark_tables import id_columns
    from motif_lib.methods.sparsify.stages import is_kept

    coin = Coin(as_fraction(keep), choose_seed(seed))
    numbered, ends, _ = id_columns(edges, "the DataFrame", ReadOptions(src=src, dst=dst))
    # A row that lacks an end stays, for the reader to report.
    broken = ends[0].isNull() | ends[1].isNull()
    return numbered.where(broken | is_kept(*ends, coin)).toDF(*edges.columns)


def h_inverse(
    counts: DataFrame, keep: float, *, non_induced: bool = False, by: Sequence[str] = ()
) -> DataFrame:
    """A DataFrame stage: from a sparsified graph's counts, unbiased estimates of the original's.

    ``counts`` has the columns ``motif`` and ``count``, with one profile for each value of the
    columns ``by``; or it is a per-vertex table.
    """
    from motif_lib.methods.sparsify import stages

    if {"motif", "count"} <= set(counts.columns):
        keys = [by] if isinstance(by, str) else by
        return stages.correct_count_rows(counts, as_fraction(keep), not non_induced, keys)
    size = 4 if "clique4" in counts.columns else 3
    if {field.name for field in Request(size).vertex_fields()} <= set(counts.columns):
        return stages.correct_vertex_rows(counts, as_fraction(keep), not non_induced)
    raise MotifError("h_inverse takes the columns motif and count, or a whole per-vertex table")


def estimate_profile(
    edges: Any, request: Request, coin: Coin, repeats: int, confidence: float, run: Run
) -> Result:
    opened = run.open(edges)
    if run.requested == "graphframes":
        from motif_lib.engines.messages.cleaning import ROUNDS

        cleanings = repeats + (not isinstance(opened, Graph))
        run.rounds.expect(cleanings * ROUNDS + repeats * request.need.rounds + request.per_vertex)
    if isinstance(opened, Graph):
        summary = opened.stats.summary()
    else:
        from motif_lib.methods.sparsify import stages

        # Cleaning declares every vertex, so that one which loses all its edges still counts.
        opened = run.clean(opened)
        summary = opened.stats(opened.declared_rows).summary()

    profiles = []
    for repeat in range(repeats):
        with run.temporaries():
            if isinstance(opened, Graph):
                kept: Graph | EdgeFrame = correction.sparsify_graph(
                    opened, coin._replace(repeat=repeat)
                )
            else:
                kept = stages.sparsify_frame(opened, coin._replace(repeat=repeat))
            profiles.append(run.exact(run.place(kept, request.need), request))

    rows = []
    for name, values in _corrected(profiles, coin.keep, request.induced, run).items():
        one_copy = float(coin.keep ** -len(MOTIFS[name].edges) - 1)
        rows.append(count_row(name, **correction.error_bars(values, one_copy, confidence)))
    run.flag_negative(rows)
    if wide := [r["motif"] for r in rows if repeats > 1 and r["high"] - r["low"] > abs(r["count"])]:
        run.warn(
            f"the intervals are too wide to mean much for: {', '.join(wide)}. "
            "Raise --keep or --repeats, or use motif sample"
        )
    body = {
        "graph": summary,
        "induced": request.induced,
        "method": "sparsification",
        "parameters": {"keep": float(coin.keep), "repeats": int(repeats)},
        "seed": coin.seed,
        "confidence": float(confidence),
        "counts": rows,
    }
    tables = [each.tables["vertices"] for each in profiles if request.per_vertex]
    return run.finish(
        body,
        {"vertices": _mean_vertices(tables, summary["vertices"], coin.keep, request, run)}
        if tables
        else {},
    )


def _corrected(
    profiles: Sequence[exact.Profile], keep: Fraction, induced: bool, run: Run
) -> dict[str, list[float]]:
    """Each motif's estimate from each repeat."""
    names, repeats = list(profiles[0].counts), range(len(profiles))
    if not run.on_spark:
        each = [correction.correct_counts(p.counts, keep, induced) for p in profiles]
        return {name: [float(counts[name]) for counts in each] for name in names}
    from motif_lib.methods.sparsify.stages import correct_count_rows
    from motif_lib.spark.session import step

    rows = [(i, name, str(profiles[i].counts[name])) for i in repeats for name in names]
    table = run.scope.spark.createDataFrame(rows, "repeat int, motif string, count string")
    with step(run.scope.spark, "apply the H-inverse"):
        corrected = correct_count_rows(table, keep, induced, ["repeat"]).collect()
    found = {(row["motif"], row["repeat"]): row["count"] for row in corrected}
    return {name: [found[name, i] for i in repeats] for name in names}


def _mean_vertices(
    tables: Sequence[Table], vertices: int, keep: Fraction, request: Request, run: Run
) -> Table:
    if all(isinstance(table._data, pa.Table) for table in tables):
        schema = correction.estimated_schema(tables[0]._schema)
        sums = {
            name: sum(t.to_arrow()[name].cast(pa.float64(), safe=False).to_numpy() for t in tables)
            for name in schema.names[1:]
        }
        total = pa.table({"id": tables[0].to_arrow()["id"], **sums})
        return Table(correction.correct_vertices(total, keep, request.induced, len(tables)))
    from motif_lib.methods.sparsify import stages

    rows = reduce(lambda a, b: a.union(b), [table.to_spark(run.scope.spark) for table in tables])
    rows = run.rounds.add_rows("add up the repeats", rows, vertices * len(tables))
    rows = stages.correct_vertex_rows(rows, keep, request.induced, len(tables))
    return Table(run.rounds.store.result(rows, vertices))


def bounds_of(
    graph: Graph | ShardedGraph,
    keep: float | None,
    error: float | None,
    confidence: float,
    run: Run,
) -> list[tuple[str, bounds.Bound]]:
    counts, tables = run.exact(graph, Request(per_edge=True))
    n, m = graph.stats.vertices, graph.stats.edges
    laws = bounds.laws(counts, bounds.most_on_one_edge(tables["edges"], n, m), n, m, confidence)
    found = [(name, law.keep_for(error)) for name, law in laws.items() if error]
    return found + [(name, law.error_at(keep)) for name, law in laws.items() if keep]


def sparsify_bounds(
    edges: Any,
    *,
    keep: float | None = None,
    error: float | None = None,
    confidence: float = 0.95,
    **options: Unpack[Options],
) -> dict[str, bounds.Bound]:
    """The read-k and Kim-Vu bounds: the error at ``keep``, or the least ``keep`` for ``error``.

    Each value has ``keep``, ``error``, ``relative_to`` and ``vacuous``. The theorems need the most
    copies of each motif on any one edge, so this costs an exact per-edge profile.
    """
    if (keep is None) == (error is None):
        raise MotifError("give keep or error, and not both")
    check_fraction("--confidence", confidence)
    if keep is None:
        check_fraction("--error", error)
    else:
        as_fraction(keep)
    with Run("sparsify_bounds", options, edges) as run:
        graph = run.place(run.open(edges), Request(per_edge=True).need)
        return dict(bounds_of(graph, keep, error, confidence, run))
