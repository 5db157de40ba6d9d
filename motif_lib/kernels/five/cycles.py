"""5-cycles, and 4-cycles weighted by degrees and by triangles, from two-hop histograms.

As for 4-cycles, each is found at its highest-ranked vertex v. With H[p] paths v-a-p below v, an
edge p-q closes H[p] H[q] walks v-a-p-q-b-v. Those with a = q or p = b are taken off here. Those
with a = b are a triangle with v attached, and ``triangles.weigh_triangles`` takes them off.
"""

import numpy as np

from motif_lib.kernels.csr import Csr
from motif_lib.kernels.jit import kernel, unsigned

CYCLE_COLUMNS = ("cycle5", "banner_far", "house_floor")
_CYCLE, _BANNER, _HOUSE = range(3)


@kernel
def count_cycles(graph: Csr, roots: np.ndarray, triangles: np.ndarray, out: np.ndarray) -> None:
    """``triangles`` is by slot. A total counts each cycle once, and rows once at each vertex."""
    indptr, indices, split, _ = graph
    n, per_vertex = len(split), len(out) > 1
    paths, around = np.zeros(n, np.uint32), np.zeros(n, np.uint32)
    reached, stops = np.empty(n + 1, np.uint32), np.empty(n, np.int64)
    below = np.zeros(n, np.uint32)  # for a neighbour of v, its own neighbours below v, plus one
    sums = np.zeros((n if per_vertex else 0, 2), np.int64)  # of the degrees and the triangles
    one = np.ones(1, out.dtype)[0]
    for v in roots:
        begin, end, distinct = indptr[v], split[v], 0
        for slot in range(begin, end):
            a = indices[unsigned(slot)]
            hop, degree = indptr[a], indptr[a + 1] - indptr[a]
            on_first = triangles[slot] if per_vertex else 0
            # v is in the list, and so ends the walk.
            while indices[unsigned(hop)] < v:
                p = indices[unsigned(hop)]
                reached[unsigned(distinct)] = p
                distinct += paths[p] == 0
                paths[p] += 1
                if per_vertex:
                    sums[p, 0] += degree
                    sums[p, 1] += on_first + triangles[unsigned(hop)]
                hop += 1
            stops[slot - begin], below[a] = hop, hop - indptr[a] + 1

        walks = 0 * one
        if per_vertex:
            for p in reached[:distinct]:
                around[p] = 0
        for p in reached[:distinct]:
            here, higher = paths[p], np.int64(0)
            # H is 0 from v on, so the whole list may be read.
            if per_vertex:
                for slot in range(split[p], indptr[p + 1]):
                    q = indices[unsigned(slot)]
                    higher += paths[q]
                    around[q] += here
                around[p] += higher
            else:
                for slot in range(split[p], indptr[p + 1]):
                    higher += paths[indices[unsigned(slot)]]
            walks += here * one * higher
        # A triangle v-a-b with any edge a-p is a walk with a = q. If p = b, both ends see it.
        twice_triangles = 0
        for a in indices[begin:end]:
            walks -= paths[a] * one * (np.int64(below[a]) - 1)
            twice_triangles += paths[a]
        out[v * per_vertex, _CYCLE] += walks + twice_triangles // 2

        if per_vertex:
            _credit(graph, v, stops, triangles, paths, around, below, sums, out)
            degree = indptr[v + 1] - indptr[v]
            for p in reached[:distinct]:
                k = np.int64(paths[p])
                if k > 1:
                    out[v, _BANNER] += (k * (k - 1) >> 1) * one * (indptr[p + 1] - indptr[p])
                    out[p, _BANNER] += (k * (k - 1) >> 1) * one * degree
                sums[p, 0] = sums[p, 1] = 0
        for p in reached[:distinct]:
            paths[p] = 0
        for a in indices[begin:end]:
            below[a] = 0


@kernel
def _credit(
    graph: Csr,
    v: int,
    stops: np.ndarray,
    triangles: np.ndarray,
    paths: np.ndarray,
    around: np.ndarray,
    below: np.ndarray,
    sums: np.ndarray,
    out: np.ndarray,
) -> None:
    """Walk the paths v-a-p again, now that the histogram is complete."""
    indptr, indices, split, _ = graph
    one = np.ones(1, out.dtype)[0]
    for slot in range(indptr[v], split[v]):
        a = indices[unsigned(slot)]
        degree, on_first, at_a = indptr[a + 1] - indptr[a], np.int64(triangles[slot]), paths[a]
        cycles = banners = houses = at_v = 0 * one
        for hop in range(indptr[a], stops[slot - indptr[v]]):
            p, on_second = indices[unsigned(hop)], np.int64(triangles[unsigned(hop)])
            others, lower = np.int64(paths[p]) - 1, np.int64(below[p])
            # Less the walks with p = b and those with a = q, of which one is both.
            onward = np.int64(around[p]) - at_a - (lower - 2) * (lower > 0)
            cycles += onward
            banners += sums[p, 0] - degree
            houses += sums[p, 1] - on_first - on_second
            at_v += on_second * others
            out[p, _CYCLE] += onward
            out[p, _HOUSE] += on_first * others
        out[a, _CYCLE] += cycles
        out[a, _BANNER] += banners
        out[a, _HOUSE] += houses
        out[v, _HOUSE] += at_v


@kernel
def cycle_costs(graph: Csr) -> np.ndarray:
    """About the steps that each root takes."""
    indptr, indices, split, edge_start = graph
    paths, onward = np.zeros(len(split)), np.zeros(len(split))
    for a in range(len(split)):
        edges = 0
        for slot in range(indptr[a], indptr[a + 1]):
            v = indices[unsigned(slot)]
            if v > a:
                paths[v] += 2 + slot - indptr[a]
                onward[v] += edges
            edges += edge_start[v + 1] - edge_start[v]
    # A vertex that many paths reach is gone on from only once.
    return 5 * paths + np.minimum(onward, edge_start[:-1])
