"""Count the motifs of many graphs: from many sources, or from one table that names them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from motif_lib.analysis.counter import MotifCounter
from motif_lib.analysis.structure import has_sides
from motif_lib.analysis.vectors import MotifVector
from motif_lib.engines.engine import Engine
from motif_lib.engines.runner import Workload
from motif_lib.errors import MotifError
from motif_lib.graph.columns import GRAPH
from motif_lib.graph.groups import Groups
from motif_lib.graph.ids import TEXT
from motif_lib.graph.memory import EdgeList, Graph
from motif_lib.methods.sampling.prepare import prepare_sampling
from motif_lib.reading.groups import collection_of, groups_of
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.reader import needs_spark, read_edges

if TYPE_CHECKING:
    from motif_lib.engines.messages.groups import SpreadGroups


def count_sources(
    engine: Engine, sources: Mapping[str, Any], counter: MotifCounter
) -> tuple[list[MotifVector], dict[str, str]]:
    """In the order of ``sources``; and for each that could not be read, why."""
    counted, skipped, whole = [], {}, {}
    batches: list[Groups] = []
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
        if (members := _members(name, found, engine.reading)) is not None:
            batches += counter.batches(members)
            names += members.keys[GRAPH].to_pylist()
        else:
            whole[name] = found
            names.append(name)
    if whole:
        rows = collection_of(list(whole.values()), pa.array(list(whole), TEXT))
        batches += counter.batches(_by_graph(rows, engine.reading))
    if 0 < len(two_sided) < len(sources) - len(skipped):
        engine.warnings.add(
            "these graphs are bipartite, and so differ from the others in having no triangles, "
            f"however alike they are otherwise: {', '.join(two_sided[:10])}"
        )
    by_name = {each.graph: each for each in counted + _count_batches(engine, batches, counter)}
    return [by_name[name] for name in names], skipped


def _by_graph(rows: EdgeList, reading: ReadOptions) -> Groups:
    return groups_of(rows, replace(reading, wanted={GRAPH: "group_by"}))


def _members(name: str, rows: EdgeList, reading: ReadOptions) -> Groups | None:
    """A collection's graphs, each named by its number there."""
    if GRAPH not in rows.vertex_columns or (groups := _by_graph(rows, reading)).graphs < 2:
        return None
    names = [f"{name}:{number}" for number in groups.keys[GRAPH].to_pylist()]
    return groups._replace(keys={GRAPH: pa.array(names, TEXT)})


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

    def in_memory(groups: Groups) -> tuple[list[MotifVector], int]:
        return _count_batches(engine, list(counter.batches(groups)), counter), groups.bad_rows

    def on_spark(groups: SpreadGroups) -> tuple[list[MotifVector], int]:
        from motif_lib.analysis.spark_groups import count_groups

        return count_groups(groups, counter), groups.frame.bad_rows

    rows = engine.rows(source)
    counted, bad_rows = engine.by_group(rows, in_memory=in_memory, on_spark=on_spark)
    if bad_rows:
        engine.warnings.add(
            f"bad rows skipped: {bad_rows:,}. A graph with no other rows is not listed"
        )
    return sorted(counted, key=lambda each: each.graph)


def _count_batches(
    engine: Engine, batches: list[Groups], counter: MotifCounter
) -> list[MotifVector]:
    if not batches:
        return []
    counter = counter.among(sum(batch.graphs for batch in batches))
    # Batches travel as shared data: on Spark, every task is sent all the items.
    threads = 1 if engine.runner.is_distributed or len(batches) > 1 else None
    task = partial(_count_batch, counter, threads)
    found = engine.runner.map("profile the graphs", task, [batches], range(len(batches)))
    return [vector for batch in found for vector in batch]


def _count_batch(
    counter: MotifCounter, threads: int | None, batches: list[Groups], index: int
) -> list[MotifVector]:
    return counter.count(batches[index], threads)
