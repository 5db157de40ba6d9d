"""Triangles, and what is counted from them: 4-cliques and the rims of diamonds and paws.

Each triangle and clique is found once, at its lowest-ranked vertex, the root. A root has at most
sqrt(2m) higher neighbours, so a hub costs little here. An output of length zero is not wanted.
"""

from typing import NamedTuple

import numpy as np

from motif_lib.kernels.csr import Csr
from motif_lib.kernels.jit import kernel, popcount, unsigned


class Scratch(NamedTuple):
    """The triangles at one root, whose higher neighbours are numbered from 0.

    Neighbour ``i`` closes a triangle with each neighbour ``other[k]``, over the edge ``edge[k]``,
    for ``k`` in ``start[i]:start[i + 1]``.
    """

    place: np.ndarray
    start: np.ndarray
    other: np.ndarray
    edge: np.ndarray


def scratch_for(graph: Csr) -> Scratch:
    widest = int(np.diff(graph.edge_start).max(initial=0))
    most = min(widest * widest // 2, graph.m) + 1
    # 32 bits would do for any graph, but the narrower the array the more of it stays in cache.
    place = np.zeros(graph.n, np.uint16 if widest < 2**16 else np.uint32)
    return Scratch(
        place, np.zeros(widest + 1, np.int64), np.empty(most, np.uint32), np.empty(most, np.uint32)
    )


@kernel
def list_triangles(graph: Csr, root: int, scratch: Scratch) -> int:
    indptr, indices, split, edge_start = graph
    place, start, other, edge = scratch
    first, width = split[root], indptr[root + 1] - split[root]
    for i in range(width):
        place[indices[unsigned(first + i)]] = i
    found = 0
    for i in range(width - 1):
        a = indices[unsigned(first + i)]
        shift = edge_start[a] - split[a]
        for slot in range(split[a], indptr[a + 1]):
            # Write always and advance on a hit: a branch here would be mispredicted.
            # Neighbour 0 is above no other, so place 0 can stand for a miss.
            j = place[indices[unsigned(slot)]]
            other[unsigned(found)] = j
            edge[unsigned(found)] = slot + shift
            found += j != 0
        start[i + 1] = found
    start[width] = found
    for i in range(width):
        place[indices[unsigned(first + i)]] = 0
    return found


@kernel
def fill_bits(scratch: Scratch, width: int, bits: np.ndarray, symmetric: np.bool_) -> int:
    """Write the adjacency matrix of the root's higher neighbours; return the words per row."""
    words = (width + 63) >> 6
    for word in range(width * words):
        bits[unsigned(word)] = 0
    for i in range(width):
        for k in range(scratch.start[i], scratch.start[i + 1]):
            j = np.int64(scratch.other[unsigned(k)])
            bits[unsigned(i * words + (j >> 6))] |= 1 << (j & 63)
            if symmetric:
                bits[unsigned(j * words + (i >> 6))] |= 1 << (i & 63)
    return words


@kernel
def count_cliques(scratch: Scratch, width: int, bits: np.ndarray) -> int:
    words = fill_bits(scratch, width, bits, np.bool_(False))
    total = 0
    for i in range(width):
        for k in range(scratch.start[i], scratch.start[i + 1]):
            j = np.int64(scratch.other[unsigned(k)])
            for word in range(j >> 6, words):
                total += popcount(
                    bits[unsigned(i * words + word)] & bits[unsigned(j * words + word)]
                )
    return total


@kernel
def credit_cliques(
    scratch: Scratch, width: int, bits: np.ndarray, twice: np.ndarray, per_edge: np.ndarray
) -> int:
    """Count cliques, leaving in ``twice[i]`` twice the number through neighbour ``i``."""
    words = fill_bits(scratch, width, bits, np.bool_(True))
    for i in range(width):
        twice[i] = 0
    thrice = 0
    for i in range(width):
        through_i = 0
        for k in range(scratch.start[i], scratch.start[i + 1]):
            j = np.int64(scratch.other[unsigned(k)])
            shared = 0
            for word in range(words):
                shared += popcount(
                    bits[unsigned(i * words + word)] & bits[unsigned(j * words + word)]
                )
            through_i += shared
            twice[unsigned(j)] += shared
            if len(per_edge):
                per_edge[scratch.edge[unsigned(k)]] += shared
        twice[i] += through_i
        thrice += through_i
    return thrice // 3


class TriangleCounts(NamedTuple):
    totals: np.ndarray  # triangles, cliques
    triangles_per_edge: np.ndarray
    cliques_per_vertex: np.ndarray
    cliques_per_edge: np.ndarray


@kernel
def count_triangles(
    graph: Csr, roots: np.ndarray, scratch: Scratch, cliques: bool, out: TriangleCounts
) -> None:
    """Add the triangles at ``roots`` to ``out``, and the 4-cliques if asked."""
    totals, triangles, cliques_per_vertex, cliques_per_edge = out
    widest = len(scratch.start)
    bits = np.empty(widest * ((widest + 63) >> 6) if cliques else 0, np.int64)
    twice = np.empty(widest, np.int64)
    for root in roots:
        first_edge = graph.edge_start[root]
        width = graph.edge_start[root + 1] - first_edge
        if width < 2:
            continue
        found = list_triangles(graph, root, scratch)
        totals[0] += found
        if len(triangles):
            for i in range(width):
                triangles[first_edge + i] += scratch.start[i + 1] - scratch.start[i]
            for k in range(found):
                triangles[unsigned(first_edge + scratch.other[k])] += 1
                triangles[scratch.edge[k]] += 1
        if not cliques or found < 3:
            continue
        if len(cliques_per_vertex) + len(cliques_per_edge) == 0:
            totals[1] += count_cliques(scratch, width, bits)
            continue
        here = credit_cliques(scratch, width, bits, twice, cliques_per_edge)
        totals[1] += here
        if len(cliques_per_vertex):
            cliques_per_vertex[root] += here
            for i in range(width):
                cliques_per_vertex[graph.indices[graph.split[root] + i]] += twice[i] >> 1
        if len(cliques_per_edge):
            for i in range(width):
                cliques_per_edge[first_edge + i] += twice[i] >> 1


class RimCounts(NamedTuple):
    diamonds_per_vertex: np.ndarray
    diamonds_per_edge: np.ndarray
    paws_per_edge: np.ndarray


@kernel
def count_rims(
    graph: Csr,
    roots: np.ndarray,
    scratch: Scratch,
    triangles: np.ndarray,
    degree: np.ndarray,
    out: RimCounts,
) -> None:
    """A second pass over the triangles, once each edge's number of triangles is known.

    Every other triangle on an edge makes a diamond with this one, and every other edge at a
    corner makes a paw.
    """
    per_vertex, diamonds, paws = out
    for root in roots:
        first_edge = graph.edge_start[root]
        width = graph.edge_start[root + 1] - first_edge
        if width < 2 or list_triangles(graph, root, scratch) == 0:
            continue
        first = graph.split[root]
        for i in range(width):
            a, root_a = graph.indices[first + i], first_edge + i
            on_root_a = triangles[root_a] - 1
            at_root = at_a = 0
            for k in range(scratch.start[i], scratch.start[i + 1]):
                j = scratch.other[unsigned(k)]
                b, root_b, a_b = (
                    graph.indices[unsigned(first + j)],
                    first_edge + j,
                    scratch.edge[unsigned(k)],
                )
                on_root_b, on_a_b = triangles[unsigned(root_b)] - 1, triangles[a_b] - 1
                at_root += on_a_b
                at_a += on_root_b
                if len(per_vertex):
                    per_vertex[b] += on_root_a
                if len(diamonds):
                    diamonds[root_a] += on_root_b + on_a_b
                    diamonds[root_b] += on_root_a + on_a_b
                    diamonds[a_b] += on_root_a + on_root_b
                    paws[root_a] += degree[b] - 2
                    paws[root_b] += degree[a] - 2
                    paws[a_b] += degree[root] - 2
            if len(per_vertex):
                per_vertex[root] += at_root
                per_vertex[a] += at_a


@kernel
def triangle_costs(graph: Csr) -> np.ndarray:
    """The steps that each root takes."""
    indptr, indices, split, edge_start = graph
    cost = np.zeros(len(split), np.int64)
    for v in range(len(split)):
        for slot in range(split[v], indptr[v + 1]):
            a = indices[unsigned(slot)]
            cost[v] += 8 + edge_start[a + 1] - edge_start[a]
    return cost
