"""4-cycles, by two-hop histograms (equation 15 of "Distributed Estimation of Graph 4-Profiles").

Each cycle is found once, at its highest-ranked vertex v, as two paths v-a-p with a and p below v.
With k such paths to p, both v and p lie on C(k, 2) cycles, and each path on k - 1. The walk takes
the sum over edges of the smaller degree.
"""

from typing import NamedTuple

import numpy as np

from motif_lib.kernels.csr import Csr
from motif_lib.kernels.jit import kernel, prefetch, unsigned


class Hops(NamedTuple):
    """Sorted lists: vertex ``v`` leads to ``indices[start[v]:stop[v]]``."""

    start: np.ndarray
    stop: np.ndarray
    indices: np.ndarray


def hops_of(graph: Csr) -> tuple[Hops, Hops]:
    """The first hop, which goes down the ranking, and the second, which goes anywhere."""
    start = graph.indptr[:-1]
    return Hops(start, graph.split, graph.indices), Hops(start, graph.indptr[1:], graph.indices)


class CycleCounts(NamedTuple):
    """An output of length zero is not wanted. The last two are indexed like each hop's lists."""

    total: np.ndarray
    per_vertex: np.ndarray
    per_first_hop: np.ndarray
    per_second_hop: np.ndarray


@kernel
def _look_ahead(middles: np.ndarray, slot: int, start: np.ndarray, targets: np.ndarray) -> None:
    """The lists of a walk lie all over memory, so ask early for those that come next."""
    if slot + 12 < len(middles):
        prefetch(start, middles[unsigned(slot + 12)])
        prefetch(targets, start[middles[unsigned(slot + 6)]])


@kernel
def total_cycles(first: Hops, second: Hops, roots: np.ndarray) -> int:
    """Each path closes a cycle with each earlier one, so the histogram is never read back."""
    targets, paths = second.indices, np.zeros(len(first.start), np.uint32)
    total = 0
    for v in roots:
        begin, end = first.start[v], first.stop[v]
        if end - begin < 2:
            continue
        steps = 0
        for slot in range(begin, end):
            _look_ahead(first.indices, slot, second.start, targets)
            a = first.indices[unsigned(slot)]
            hop, stop = second.start[a], second.stop[a]
            while hop < stop and targets[unsigned(hop)] < v:
                p = targets[unsigned(hop)]
                total += paths[p]
                paths[p] += 1
                hop += 1
            steps += hop - second.start[a]

        # Wiping is so much quicker per entry that only a short walk is worth retracing.
        if 32 * steps > v:
            for p in range(v):
                paths[unsigned(p)] = 0
            continue
        for a in first.indices[begin:end]:
            hop, stop = second.start[a], second.stop[a]
            while hop < stop and targets[unsigned(hop)] < v:
                paths[targets[unsigned(hop)]] = 0
                hop += 1
    return total


@kernel
def credit_cycles(first: Hops, second: Hops, roots: np.ndarray, out: CycleCounts) -> None:
    total, per_vertex, per_first_hop, per_second_hop = out
    n, targets = len(first.start), second.indices
    paths = np.zeros(n, np.uint32)
    reached = np.empty(n + 1, np.uint32)
    stops = np.empty(min(len(second.start), len(first.indices)), np.int64)
    for v in roots:
        begin, end = first.start[v], first.stop[v]
        if end - begin < 2:
            continue
        distinct = 0
        for slot in range(begin, end):
            _look_ahead(first.indices, slot, second.start, targets)
            a = first.indices[unsigned(slot)]
            hop, stop = second.start[a], second.stop[a]
            while hop < stop and targets[unsigned(hop)] < v:
                p = targets[unsigned(hop)]
                k = paths[p]
                paths[p] = k + 1
                reached[unsigned(distinct)] = p
                distinct += k == 0
                hop += 1
            stops[unsigned(slot - begin)] = hop

        for slot in range(begin, end):
            a = first.indices[unsigned(slot)]
            start, stop = second.start[a], stops[unsigned(slot - begin)]
            through_a = start - stop
            for hop in range(start, stop):
                through_a += paths[targets[unsigned(hop)]]
            if len(per_vertex):
                per_vertex[a] += through_a
            if len(per_first_hop):
                per_first_hop[slot] += through_a
                for hop in range(start, stop):
                    per_second_hop[unsigned(hop)] += paths[targets[unsigned(hop)]] - 1

        at_v = np.int64(0)
        for i in range(distinct):
            p = reached[i]
            k = np.int64(paths[p])
            paths[p] = 0
            at_v += k * (k - 1) >> 1
            if len(per_vertex):
                per_vertex[p] += k * (k - 1) >> 1
        total[0] += at_v
        if len(per_vertex):
            per_vertex[v] += at_v


@kernel
def slots_to_edges(graph: Csr, per_slot: np.ndarray) -> np.ndarray:
    """Add up each edge's two slots."""
    indptr, indices, split, edge_start = graph
    per_edge = np.empty(edge_start[-1], np.int64)
    mirror = indptr.copy()
    for v in range(len(split)):
        for slot in range(split[v], indptr[v + 1]):
            a = indices[slot]
            per_edge[edge_start[v] + slot - split[v]] = per_slot[slot] + per_slot[mirror[a]]
            mirror[a] += 1
    return per_edge


@kernel
def cycle_costs(graph: Csr) -> np.ndarray:
    """The steps that each root takes."""
    indptr, indices, split, _ = graph
    cost = np.zeros(len(split), np.int64)
    for a in range(len(split)):
        for slot in range(split[a], indptr[a + 1]):
            cost[indices[unsigned(slot)]] += 8 + slot - indptr[a]
    return cost
