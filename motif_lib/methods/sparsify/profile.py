"""Estimate a profile: sparsify, count exactly and correct, once for each repeat."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

from motif_lib.catalog.motifs import MOTIFS
from motif_lib.engines.engine import Engine, Unplaced
from motif_lib.engines.runner import Runner
from motif_lib.engines.threads import Threads
from motif_lib.graph.memory import Graph, GraphStats
from motif_lib.hints import SparkSession
from motif_lib.methods.exact.family import Profile, Request
from motif_lib.methods.exact.profile import profile_in_rounds, vertex_batches
from motif_lib.methods.sparsify.correction import (
    Sparsifier,
    correct_counts,
    correct_vertices,
    error_bars,
    estimated_schema,
    sparsify_graph,
)
from motif_lib.methods.sparsify.heavy_edges import KnownErrors, known_errors
from motif_lib.methods.sparsify.hubs import Sample, sample_graph
from motif_lib.methods.sparsify.vertex_sums import VertexSums
from motif_lib.table import Table, schema_of

if TYPE_CHECKING:
    from motif_lib.graph.frames import EdgeFrame


class EstimatedProfile(NamedTuple):
    stats: GraphStats  # of the whole graph
    counts: dict[str, dict[str, Any]]  # by motif, its ``error_bars``
    doubtful: list[str]  # the motifs whose intervals one edge that was not measured could upset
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

    observed, sums = [], VertexSums()
    on_spark: list[Table] = []

    def in_tasks(graph: Graph, runner: Runner) -> Profile:
        counted = request.family.count(graph.ranked(), request, runner)
        if request.per_vertex:
            sums.add(vertex_batches(graph, counted, request, Threads()))
        return Profile(counted.counts, {})

    for repeat in range(repeats):
        with engine.temporaries():
            kept = _sparsified(engine, rows, sparsifier._replace(repeat=repeat))
            profile = engine.place(kept, request.workload).run(
                in_tasks=in_tasks, in_rounds=partial(profile_in_rounds, request=request)
            )
        observed.append(profile.counts)
        on_spark += profile.tables.values()
        del kept

    corrected = _corrected(engine, observed, keep, request.induced)
    known = dict.fromkeys(corrected, KnownErrors())
    if repeats > 1:
        means = {name: fmean(values) for name, values in corrected.items()}
        known = known_errors(_sampled(engine, rows), stats, request, means, float(keep), repeats)
    counts = {}
    for name, values in corrected.items():
        one_copy = float(keep ** -len(MOTIFS[name].edges) - 1)
        counts[name] = error_bars(values, one_copy, known[name], confidence)
    doubtful = [m for m in counts if known[m].unmeasured > 1.5 * (counts[m]["stderr"] or 0)]
    if not request.per_vertex:
        return EstimatedProfile(stats, counts, doubtful, {})

    correct = partial(correct_vertices, request.family, keep, request.induced, repeats)
    if on_spark:
        schema = estimated_schema(request.family, schema_of(on_spark[0]))
        tables = [*on_spark, *([sums.take()] if sums else [])]
        vertices = engine.add_tables(tables, stats.vertices, correct, schema)
    else:
        vertices = sums.take(correct)
    return EstimatedProfile(stats, counts, doubtful, {"vertices": vertices})


def _sparsified(engine: Engine, rows: Unplaced, sparsifier: Sparsifier) -> Unplaced:
    def on_spark(frame: EdgeFrame) -> Unplaced:
        from motif_lib.methods.sparsify.stages import sparsify_frame

        return sparsify_frame(frame, sparsifier)

    in_memory = partial(sparsify_graph, sparsifier=sparsifier)
    return engine.transform(rows, in_memory=in_memory, on_spark=on_spark)


def _sampled(engine: Engine, rows: Unplaced) -> Sample:
    def on_spark(frame: EdgeFrame) -> Sample:
        from motif_lib.methods.sparsify.stages import sample_frame

        return sample_frame(frame)

    return engine.transform(rows, in_memory=sample_graph, on_spark=on_spark)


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
