"""Motif counts and graphlet correlations for many graphs at once.

A batch is counted as one graph, its disjoint union: no connected motif can span two graphs, and a
call per graph would cost more than the counting.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.analysis.graphlets import Graphlets, all_orbits, correlations, graphlets_of
from motif_lib.catalog.directed import directed_motifs
from motif_lib.catalog.motifs import connected_motifs
from motif_lib.engines.threads import Threads
from motif_lib.graph.ids import integers, number_ids, view
from motif_lib.graph.memory import EdgeList, simple_graph
from motif_lib.kernels.csr import Csr, distinct_edges, ranked_csr
from motif_lib.methods.exact.families import DIRECTED_FAMILIES
from motif_lib.methods.exact.family import Family, Request
from motif_lib.methods.exact.five.family import FIVE
from motif_lib.methods.exact.four import FOUR, connected_orbits
from motif_lib.methods.exact.tasks import raw_counts
from motif_lib.methods.sampling import tasks
from motif_lib.methods.sampling.budget import STEPS_PER_SAMPLE
from motif_lib.methods.sampling.estimates import Estimator
from motif_lib.methods.sampling.samplers import DEFAULT_METHODS, METHODS, SampledGraph, Sampler

BATCH_ROWS = 100_000
# Exact counting is cheap up to a few seconds' work.
_CHEAP_STEPS, _STEPS_PER_SIGNATURE = 2e9, 5000
MOST_GRAPHS_FOR_DISTANCES = 2000
# The orbits of GCD-11 (Yaveroglu et al., "Revealing the Hidden Language of Complex Networks").
GCD_ORBITS = (
    *("degree", "wedge_end", "wedge_center", "path4_end", "path4_middle", "star4_leaf"),
    *("star4_center", "cycle4", "paw_tail", "paw_rim", "paw_hub"),
)


class MotifVector(NamedTuple):
    graph: str
    vertices: int
    edges: int
    exact: bool
    counts: list[float]  # of the connected motifs
    correlations: np.ndarray | None  # the graphlet correlation matrix, below its diagonal
    graphlets: Graphlets | None = None  # at size 5


class Batch(NamedTuple):
    """Rows of several graphs. Ids are numbers that may recur from graph to graph."""

    names: Sequence[str]
    group: np.ndarray
    src: np.ndarray
    dst: np.ndarray


def batch_of(names: Sequence[str], graphs: Sequence[EdgeList]) -> Batch:
    """A declared vertex becomes a self-loop, which keeps it."""
    src = [chunk for graph in graphs for chunk in graph.src + graph.vertices]
    dst = [chunk for graph in graphs for chunk in graph.dst + graph.vertices]
    rows = [len(graph) + sum(map(len, graph.vertices)) for graph in graphs]
    return Batch(names, np.repeat(np.arange(len(graphs)), rows), *number_ids([src, dst])[1])


def grouped_batches(chunks: Iterable[EdgeList]) -> Iterator[Batch]:
    """From rows whose ``group`` names their graph. No graph may span two of ``chunks``."""
    for rows in chunks:
        names, (group,) = number_ids([rows.group])
        _, (src, dst) = number_ids([rows.src, rows.dst])
        order = np.argsort(group, kind="stable")
        starts = np.searchsorted(group[order], np.arange(len(names) + 1))
        cuts = np.unique(
            np.r_[np.searchsorted(starts, np.arange(0, len(group), BATCH_ROWS)), len(names)]
        )
        for first, stop in pairwise(cuts):
            mine = order[starts[first] : starts[stop]]
            labels = names[first:stop].cast(pa.string()).to_pylist()
            yield Batch(labels, group[mine].astype(np.int64) - first, src[mine], dst[mine])


def collection_batches(name: str, union: EdgeList, graph_of: np.ndarray) -> Iterator[Batch]:
    """A collection's graphs, each named by its number there."""
    src, dst = union.src + union.vertices, union.dst + union.vertices
    group = integers(graph_of[number_ids([src, dst])[1][0]])
    for batch in grouped_batches([EdgeList(src, dst, group=[group])]):
        yield batch._replace(names=[f"{name}:{number}" for number in batch.names])


@dataclass(frozen=True)
class MotifCounter:
    """Counts a graph's connected motifs: exactly where that is cheap, and else by sampling."""

    size: int
    samples: int
    seed: int
    directed: bool = False
    has_distances: bool = True  # whether each two graphs will be compared

    @property
    def motifs(self) -> list[str]:
        return compared_motifs(self.size, self.directed)

    @property
    def samplers(self) -> Sequence[Sampler]:
        return METHODS[DEFAULT_METHODS[self.size]]

    def sampled(self, name: str, graph: SampledGraph) -> list[float]:
        estimator = Estimator(graph, 0.95, "binomial")
        budgets = np.full(len(graph.samplers), self.samples)
        hits = estimator.draw(budgets, (self.seed, zlib.crc32(name.encode(errors="replace"))))
        return estimator.estimate(hits, budgets).value.tolist()

    def count(self, batch: Batch, workers: int | None = 1) -> list[MotifVector]:
        threads, count = Threads(workers), len(batch.names)
        width = int(max(batch.src.max(initial=0), batch.dst.max(initial=0))) + 1
        keys, ends = number_ids([[integers(batch.group * width + end)] for end in batch[2:]])
        group = view(keys) // width
        if self.directed:
            return self._count_directed(batch, ends, threads)
        src, dst, _ = distinct_edges(len(group), *ends)
        cheap = self._is_cheap(src, dst, group, count)
        kept = cheap[group[src]]
        csr, rank = ranked_csr(len(group), src[kept], dst[kept])
        graphlets: Sequence[Graphlets | None] = [None] * count
        if self.size == FOUR.size:
            counts, matrices = _exact(csr, rank, group, count, threads)
        else:
            orbits = all_orbits(csr, rank, threads)
            totals = (np.bincount(group, orbits[o], count) / k for o, k in _one_orbit_each(FIVE))
            counts = np.array(list(totals)).T.tolist()
            matrices = correlations([orbits[name] for name in GCD_ORBITS], group, count)
            if self.has_distances:
                graphlets = graphlets_of(list(orbits.values()), group, count)

        # Vertices and edges are both in the order of their graphs.
        first = np.searchsorted(group, np.arange(count + 1)).tolist()
        first_edge = np.searchsorted(src, first).tolist()
        vectors = []
        for g, name in enumerate(batch.names):
            n, mine = first[g + 1] - first[g], slice(first_edge[g], first_edge[g + 1])
            sizes = name, n, mine.stop - mine.start
            if cheap[g]:
                vectors.append(MotifVector(*sizes, True, counts[g], matrices[g], graphlets[g]))
                continue
            alone, _ = ranked_csr(n, *(end[mine] - np.uint32(first[g]) for end in (src, dst)))
            estimates = self.sampled(name, tasks.SamplingTasks(alone, self.samplers, threads))
            vectors.append(MotifVector(*sizes, False, estimates, None))
        return vectors

    def _count_directed(
        self, batch: Batch, ends: list[np.ndarray], threads: Threads
    ) -> list[MotifVector]:
        """Always exactly, and one graph at a time, since these motifs have no orbits to add up."""
        request, vectors = Request(DIRECTED_FAMILIES[self.size]), []
        order, bounds = np.argsort(batch.group, kind="stable"), np.arange(1, len(batch.names))
        for name, rows in zip(
            batch.names, np.split(order, np.searchsorted(batch.group[order], bounds))
        ):
            src, dst = ([integers(end[rows])] for end in ends)
            graph = simple_graph(EdgeList(src, dst), directed=True)
            counts = request.family.count(graph.ranked(), request, threads).counts
            values = [float(counts[motif]) for motif in self.motifs]
            vectors.append(MotifVector(name, graph.csr.n, graph.csr.m, True, values, None))
        return vectors

    def _is_cheap(
        self, src: np.ndarray, dst: np.ndarray, group: np.ndarray, count: int
    ) -> np.ndarray:
        """Whether each graph's orbits take a few seconds, or no longer than its samples."""
        if self.size == FOUR.size:
            d = np.bincount(src, minlength=len(group)) + np.bincount(dst, minlength=len(group))
            return np.bincount(group[src], np.minimum(d[src], d[dst]), count) <= _CHEAP_STEPS
        csr, rank = ranked_csr(len(group), src, dst)
        steps = np.bincount(group, FIVE.root_steps(csr)[rank] + _STEPS_PER_SIGNATURE, count)
        return steps <= max(2 * _CHEAP_STEPS, len(self.samplers) * self.samples * STEPS_PER_SAMPLE)

    def among(self, graphs: int) -> "MotifCounter":
        return replace(self, has_distances=graphs <= MOST_GRAPHS_FOR_DISTANCES)


@cache
def compared_motifs(size: int, directed: bool) -> list[str]:
    if directed:
        return [motif.name for motif in directed_motifs(size) if motif.connected]
    return connected_motifs(size)


def _one_orbit_each(family: Family) -> list[tuple[str, int]]:
    """A motif's count is the sum of one of its orbits, over the vertices that take that place.

    It is the first, since a star's center may be a float.
    """
    first = {orbit.motif.name: orbit for orbit in reversed(family.vertex_orbits)}
    return [(first[name].name, len(first[name].places)) for name in connected_motifs(family.size)]


def _exact(
    csr: Csr, rank: np.ndarray, group: np.ndarray, count: int, threads: Threads
) -> tuple[list[list[float]], np.ndarray]:
    raw = raw_counts(csr, FOUR.passes(per_vertex=True, per_edge=False), threads)
    by_id = {name: values[rank] for name, values in raw.per_vertex.items()}
    orbits = connected_orbits(by_id, raw.totals)
    bounds = np.searchsorted(group, np.arange(count + 1))

    def totals(values: np.ndarray) -> np.ndarray:
        return np.diff(np.r_[0, np.cumsum(values)][bounds]).astype(object)

    columns = [
        ((totals(orbits[name] >> 32) << 32) + totals(orbits[name] & 0xFFFFFFFF)) // times
        for name, times in _one_orbit_each(FOUR)
    ]
    matrices = correlations([orbits[name] for name in GCD_ORBITS], group, count)
    return np.array(columns).T.tolist(), matrices


def frequencies(counts: Sequence[Sequence[float]]) -> np.ndarray:
    values = np.array(counts, dtype=float)
    return values / np.maximum(values.sum(axis=-1, keepdims=True), 1e-300)
