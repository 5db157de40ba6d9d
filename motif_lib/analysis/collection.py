"""Count the motifs of many graphs: from many sources, or from one table that names them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from motif_lib.analysis import vectors
from motif_lib.analysis.structure import has_sides
from motif_lib.analysis.vectors import (
    Batch,
    MotifCounter,
    MotifVector,
    batch_of,
    collection_batches,
    grouped_batches,
)
from motif_lib.engines.engine import Engine
from motif_lib.engines.runner import Workload
from motif_lib.errors import MotifError
from motif_lib.graph.memory import EdgeList, Graph
from motif_lib.methods.sampling.prepare import prepare_sampling
from motif_lib.reading.reader import needs_spark, read_edges

if TYPE_CHECKING:
    from motif_lib.graph.frames import EdgeFrame


def count_sources(
    engine: Engine, sources: Mapping[str, Any], counter: MotifCounter
) -> tuple[list[MotifVector], dict[str, str]]:
    """In the order of ``sources``; and for each that could not be read, why."""
    counted, skipped, batches, waiting, rows = [], {}, [], {}, 0
    names: list[str] = []
    two_sided = []
    for name, source in sources.items():
        try:
            found = _read_or_sample(engine, name, source, counter)
        except MotifError as error:
            skipped[name] = str(error)
            continue
        if isinstance(found, MotifVector):
            counted.append(found)
            names.append(name)
            continue
        two_sided += [name] * has_sides(found)
        if found.bad_rows:
            engine.warnings.add(f"bad rows skipped in {name}: {found.bad_rows:,}")
        if found.graph_of is not None and len(np.unique(found.graph_of)) > 1:
            members = list(collection_batches(name, found, found.graph_of))
            batches += members
            names += (member for batch in members for member in batch.names)
            continue
        waiting[name] = found
        names.append(name)
        rows += len(found)
        if rows >= vectors.BATCH_ROWS:
            batches.append(batch_of(list(waiting), list(waiting.values())))
            waiting, rows = {}, 0
    if waiting:
        batches.append(batch_of(list(waiting), list(waiting.values())))
    if 0 < len(two_sided) < len(sources) - len(skipped):
        engine.warnings.add(
            "these graphs are bipartite, and so differ from the others in having no triangles, "
            f"however alike they are otherwise: {', '.join(two_sided[:10])}"
        )
    by_name = {each.graph: each for each in counted + _count_batches(engine, batches, counter)}
    return [by_name[name] for name in names], skipped


def _read_or_sample(
    engine: Engine, name: str, source: Any, counter: MotifCounter
) -> EdgeList | MotifVector:
    """The edges of a graph that fits a task. A larger one is sampled where it lies."""
    if not needs_spark(source, engine.reading):
        return read_edges(source, engine.reading)

    def edges(whole: Graph, _runner: object) -> EdgeList | MotifVector:
        return replace(whole.edge_list(), bad_rows=whole.stats.bad_rows_skipped)

    def sample(_shards: object) -> EdgeList | MotifVector:
        counts = counter.sampled(name, prepare_sampling(graph, counter.samplers))
        return MotifVector(name, graph.stats.vertices, graph.stats.edges, False, counts, None)

    with engine.temporaries():
        if counter.directed:  # which cannot be sampled
            return edges(engine.load_whole(source, Workload(instead="a smaller graph")), None)
        graph = engine.load(source, Workload())
        return graph.run(in_tasks=edges, in_rounds=sample)


def count_table(engine: Engine, source: Any, counter: MotifCounter) -> list[MotifVector]:
    """The graphs that the engine's ``group_by`` column names, in order of name."""

    def in_chunks(chunks: Iterator[EdgeList]) -> tuple[list[MotifVector], int]:
        edges = EdgeList.of(chunks)
        return _count_batches(engine, list(grouped_batches([edges])), counter), edges.bad_rows

    def on_spark(rows: EdgeFrame) -> tuple[list[MotifVector], int]:
        from motif_lib.analysis.spark_groups import count_groups

        return count_groups(rows, counter), rows.bad_rows

    counted, bad_rows = engine.scan(source, in_chunks=in_chunks, on_spark=on_spark)
    if bad_rows:
        engine.warnings.add(
            f"bad rows skipped: {bad_rows:,}. A graph with no other rows is not listed"
        )
    return sorted(counted, key=lambda each: each.graph)


def _count_batches(
    engine: Engine, batches: list[Batch], counter: MotifCounter
) -> list[MotifVector]:
    if not batches:
        return []
    counter = counter.among(sum(len(batch.names) for batch in batches))
    # Batches travel as shared data: on Spark, every task is sent all the items.
    threads = 1 if engine.runner.is_distributed or len(batches) > 1 else None
    task = partial(_count_batch, counter, threads)
    found = engine.runner.map("profile the graphs", task, [batches], range(len(batches)))
    return [vector for batch in found for vector in batch]


def _count_batch(
    counter: MotifCounter, threads: int | None, batches: list[Batch], index: int
) -> list[MotifVector]:
    return counter.count(batches[index], threads)
