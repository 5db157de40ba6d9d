"""Motif counts and graphlet correlations for many graphs at once.

A batch is counted as one graph, its disjoint union: no connected motif can span two graphs, and a
call per graph would cost more than the counting.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.catalog.motifs import connected_motifs
from motif_lib.engines.threads import Threads
from motif_lib.graph.ids import integers, number_ids, view
from motif_lib.graph.memory import EdgeList
from motif_lib.kernels.csr import Csr, distinct_edges, ranked_csr
from motif_lib.kernels.structure import rank_correlations
from motif_lib.methods.exact.families import FAMILIES
from motif_lib.methods.exact.four import FOUR, connected_orbits
from motif_lib.methods.exact.tasks import raw_counts
from motif_lib.methods.sampling import tasks
from motif_lib.methods.sampling.estimates import Estimator
from motif_lib.methods.sampling.samplers import DEFAULT_METHODS, METHODS, SampledGraph, Sampler

BATCH_ROWS = 100_000
# Exact counting is cheap up to a few seconds' work.
_CHEAP_STEPS = 2e9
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
    counts: list[float]  # of the connected motifs; ints where exact
    correlations: np.ndarray | None  # the graphlet correlation matrix, below its diagonal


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
        src, dst, _ = distinct_edges(len(group), *ends)
        degrees = np.bincount(src, minlength=len(group)) + np.bincount(dst, minlength=len(group))
        cheap = (
            np.bincount(group[src], np.minimum(degrees[src], degrees[dst]), count) <= _CHEAP_STEPS
        )
        kept = cheap[group[src]]
        counts, correlations = _exact(
            *ranked_csr(len(group), src[kept], dst[kept]), group, count, threads
        )

        # Vertices and edges are both in the order of their graphs.
        first = np.searchsorted(group, np.arange(count + 1)).tolist()
        first_edge = np.searchsorted(src, first).tolist()
        vectors = []
        for g, name in enumerate(batch.names):
            n, mine = first[g + 1] - first[g], slice(first_edge[g], first_edge[g + 1])
            exact, values = True, counts[g]
            if self.size != FOUR.size or not cheap[g]:
                csr, _ = ranked_csr(
                    n, src[mine] - np.uint32(first[g]), dst[mine] - np.uint32(first[g])
                )
                exact, values = self._count_alone(name, csr, threads)
            matrix = correlations[g] if cheap[g] else None
            vectors.append(MotifVector(name, n, mine.stop - mine.start, exact, values, matrix))
        return vectors

    def _count_alone(self, name: str, csr: Csr, threads: Threads) -> tuple[bool, list[float]]:
        graph = tasks.SamplingTasks(csr, self.samplers, threads)
        is_tiny = max(graph.outcomes.sum(), graph.stars) <= self.samples
        if is_tiny and self.size not in FAMILIES:
            return True, tasks.enumerate_five(csr, graph.stars)
        return False, self.sampled(name, graph)


def _exact(
    csr: Csr, rank: np.ndarray, group: np.ndarray, count: int, threads: Threads
) -> tuple[list[list[float]], np.ndarray]:
    raw = raw_counts(csr, FOUR.passes(per_vertex=True, per_edge=False), threads)
    by_id = {name: values[rank] for name, values in raw.per_vertex.items()}
    orbits = connected_orbits(by_id, raw.totals)

    # A motif's count is one of its orbits, summed, over the vertices that take that place.
    # A motif's first orbit is the one taken, since a star's center may be a float.
    first = {orbit.motif.name: orbit for orbit in reversed(FOUR.vertex_orbits)}
    places = {first[name].name: len(first[name].places) for name in connected_motifs(FOUR.size)}
    bounds = np.searchsorted(group, np.arange(count + 1))

    def totals(values: np.ndarray) -> np.ndarray:
        return np.diff(np.r_[0, np.cumsum(values)][bounds]).astype(object)

    columns = [
        ((totals(orbits[name] >> 32) << 32) + totals(orbits[name] & 0xFFFFFFFF)) // times
        for name, times in places.items()
    ]
    # GCD adds a vertex with every count 1 to each graph, so that few orbits are constant.
    padded = np.array([np.r_[orbits[name], np.ones(count)] for name in GCD_ORBITS])
    members = np.r_[group, np.arange(count)]
    return np.array(columns).T.tolist(), rank_correlations(padded, padded.argsort(), members, count)


def frequencies(counts: Sequence[Sequence[float]]) -> np.ndarray:
    values = np.array(counts, dtype=float)
    return values / np.maximum(values.sum(axis=-1, keepdims=True), 1e-300)
