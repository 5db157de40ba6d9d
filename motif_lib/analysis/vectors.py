"""Motif counts and graphlet correlations for a batch of graphs, counted as their union."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from motif_lib.analysis.graphlets import Graphlets, all_orbits, correlations, graphlets_of
from motif_lib.arrow import plain_values
from motif_lib.catalog.directed import directed_motifs
from motif_lib.catalog.motifs import connected_motifs
from motif_lib.engines.threads import Threads
from motif_lib.graph.groups import Groups, graphs_of
from motif_lib.kernels.csr import Csr, distinct_edges, ranked_csr
from motif_lib.methods.exact.families import DIRECTED_FAMILIES, family_of_size
from motif_lib.methods.exact.family import Family, Request
from motif_lib.methods.exact.five.family import FIVE
from motif_lib.methods.exact.four import FOUR, connected_orbits
from motif_lib.methods.exact.pivots import total
from motif_lib.methods.exact.tasks import raw_counts
from motif_lib.methods.groups.counting import batches_for, count_batch
from motif_lib.methods.sampling import tasks
from motif_lib.methods.sampling.budget import STEPS_PER_SAMPLE
from motif_lib.methods.sampling.estimates import Estimator
from motif_lib.methods.sampling.samplers import DEFAULT_METHODS, METHODS, SampledGraph, Sampler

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

    def count(self, batch: Groups, workers: int | None = 1) -> list[MotifVector]:
        """Its one key names the graphs."""
        (keys,), threads, count = batch.keys.values(), Threads(workers), batch.graphs
        names = list(map(str, keys.to_pylist()))
        if self.directed:
            return self._count_directed(names, batch, threads)
        _, starts, *ends = batch.numbered()
        group = graphs_of(starts)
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
        first = starts.tolist()
        first_edge = np.searchsorted(src, first).tolist()
        vectors = []
        for g, name in enumerate(names):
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
        self, names: list[str], batch: Groups, threads: Threads
    ) -> list[MotifVector]:
        """Always exactly."""
        request = Request(DIRECTED_FAMILIES[self.size])
        unnamed = batch._replace(keys={"": next(iter(batch.keys.values()))})
        found = count_batch(request, threads, unnamed).tables["groups"]
        sizes = (found.column(name).to_pylist() for name in ("vertices", "edges"))
        counts = np.column_stack([plain_values(found.column(name)) for name in self.motifs])
        rows = zip(names, *sizes, counts.astype(float).tolist())
        return [MotifVector(name, n, m, True, values, None) for name, n, m, values in rows]

    def batches(self, groups: Groups) -> Iterator[Groups]:
        return batches_for(groups, Request(family_of_size(self.size, self.directed)))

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
    orbits = connected_orbits(by_id)
    bounds = np.searchsorted(group, np.arange(count + 1))

    def totals(values: np.ndarray) -> np.ndarray:
        return total(values, bounds).astype(object)

    columns = [
        ((totals(orbits[name] >> 32) << 32) + totals(orbits[name] & 0xFFFFFFFF)) // times
        for name, times in _one_orbit_each(FOUR)
    ]
    matrices = correlations([orbits[name] for name in GCD_ORBITS], group, count)
    return np.array(columns).T.tolist(), matrices


def frequencies(counts: Sequence[Sequence[float]]) -> np.ndarray:
    values = np.array(counts, dtype=float)
    return values / np.maximum(values.sum(axis=-1, keepdims=True), 1e-300)
