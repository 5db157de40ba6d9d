"""Make the motif vectors of a batch of graphs, choosing for each between counting and sampling."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from motif_lib.analysis import union
from motif_lib.analysis.vectors import MotifVector, compared_motifs
from motif_lib.arrow import plain_values
from motif_lib.engines.threads import Threads
from motif_lib.graph.groups import Groups, graphs_of
from motif_lib.kernels.csr import distinct_edges, ranked_csr
from motif_lib.methods.exact.families import DIRECTED_FAMILIES, family_of_size
from motif_lib.methods.exact.family import Request
from motif_lib.methods.exact.five.family import FIVE
from motif_lib.methods.exact.four import FOUR
from motif_lib.methods.groups.counting import batches_for, count_batch
from motif_lib.methods.sampling import tasks
from motif_lib.methods.sampling.budget import STEPS_PER_SAMPLE
from motif_lib.methods.sampling.estimates import Estimator
from motif_lib.methods.sampling.samplers import DEFAULT_METHODS, METHODS, SampledGraph, Sampler

_CHEAP_STEPS = 2e9  # a few seconds' work
_STEPS_PER_SIGNATURE = 5000  # to solve for a vertex's 73 orbits, and to rank them
MOST_GRAPHS_FOR_DISTANCES = 2000  # whose two million pairs are each compared in 73 orbits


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
        if self.size == FOUR.size:
            exact = union.of_four(csr, rank, group, count, threads)
        else:
            exact = union.of_five(csr, rank, group, count, threads, self.has_distances)

        # Vertices and edges are both in the order of their graphs.
        first = starts.tolist()
        first_edge = np.searchsorted(src, first).tolist()
        vectors = []
        for g, name in enumerate(names):
            n, mine = first[g + 1] - first[g], slice(first_edge[g], first_edge[g + 1])
            sizes = name, n, mine.stop - mine.start
            if cheap[g]:
                found = exact.counts[g], exact.correlations[g], exact.graphlets[g]
                vectors.append(MotifVector(*sizes, True, *found))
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
