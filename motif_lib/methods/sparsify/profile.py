"""Estimate a profile: sparsify, count exactly and correct, once for each repeat."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from motif_lib.catalog.motifs import MOTIFS
from motif_lib.engines.engine import Engine, Unplaced
from motif_lib.graph.memory import GraphStats
from motif_lib.hints import SparkSession
from motif_lib.methods.exact.family import Request
from motif_lib.methods.exact.profile import exact_profile
from motif_lib.methods.sparsify.correction import (
    Sparsifier,
    correct_counts,
    correct_vertices,
    error_bars,
    estimated_schema,
    sparsify_graph,
)
from motif_lib.table import Table, schema_of

if TYPE_CHECKING:
    from motif_lib.graph.frames import EdgeFrame


class EstimatedProfile(NamedTuple):
    stats: GraphStats  # of the whole graph
    counts: dict[str, dict[str, Any]]  # by motif, its ``error_bars``
    tables: dict[str, Table]


def estimate_profile(
    engine: Engine,
    source: Any,
    request: Request,
    sparsifier: Sparsifier,
    repeats: int,
    confidence: float,
) -> EstimatedProfile:
    rows, keep = engine.read(source), sparsifier.keep
    engine.expect(rows, repeats, repeats * request.workload.rounds + request.per_vertex)
    # Cleaning declares every vertex, so that one which loses all its edges still counts.
    rows, stats = engine.clean(rows)

    profiles = []
    for repeat in range(repeats):
        with engine.temporaries():
            kept = _sparsified(engine, rows, sparsifier._replace(repeat=repeat))
            profiles.append(exact_profile(engine.place(kept, request.workload), request))

    observed = [profile.counts for profile in profiles]
    counts = {}
    for name, values in _corrected(engine, observed, keep, request.induced).items():
        one_copy = float(keep ** -len(MOTIFS[name].edges) - 1)
        counts[name] = error_bars(values, one_copy, confidence)
    if not request.per_vertex:
        return EstimatedProfile(stats, counts, {})

    tables = [profile.tables["vertices"] for profile in profiles]
    correct = partial(correct_vertices, request.family, keep, request.induced, repeats)
    schema = estimated_schema(request.family, schema_of(tables[0]))
    vertices = engine.add_tables(tables, stats.vertices, correct, schema)
    return EstimatedProfile(stats, counts, {"vertices": vertices})


def _sparsified(engine: Engine, rows: Unplaced, sparsifier: Sparsifier) -> Unplaced:
    def on_spark(frame: EdgeFrame) -> EdgeFrame:
        from motif_lib.methods.sparsify.stages import sparsify_frame

        return sparsify_frame(frame, sparsifier)

    in_memory = partial(sparsify_graph, sparsifier=sparsifier)
    return engine.transform(rows, in_memory=in_memory, on_spark=on_spark)


def _corrected(
    engine: Engine, observed: Sequence[dict[str, int]], keep: Fraction, induced: bool
) -> dict[str, list[float]]:
    """Each motif's estimate from each repeat."""

    def here() -> Sequence[Mapping[str, Fraction | float]]:
        return [correct_counts(counts, keep, induced) for counts in observed]

    def on_spark(spark: SparkSession) -> Sequence[Mapping[str, Fraction | float]]:
        from motif_lib.methods.sparsify.stages import correct_repeats

        return correct_repeats(spark, observed, keep, induced)

    corrected = engine.compute(here=here, on_spark=on_spark)
    return {name: [float(counts[name]) for counts in corrected] for name in observed[0]}
