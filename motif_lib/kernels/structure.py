"""Kernels of the analyses: distances, rewiring, and rank correlations."""

import numpy as np

from motif_lib.kernels.chance import random_below
from motif_lib.kernels.csr import Csr
from motif_lib.kernels.jit import kernel, popcount, unsigned


@kernel
def distance_counts(graph: Csr, sources: np.ndarray) -> np.ndarray:
    """How many pairs (source, vertex) lie at each distance, for up to 64 sources.

    Each source is one bit, so one sweep advances all their searches. A sweep visits only the
    vertices that the last one reached, since a long path takes as many sweeps as it has vertices.
    """
    indptr, indices, split, _ = graph
    n = len(split)
    seen, front, following = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    active, touched, size = np.empty(n, np.uint32), np.empty(n + 1, np.uint32), len(sources)
    for bit in range(size):
        seen[sources[bit]] = front[sources[bit]] = 1 << bit
        active[bit] = sources[bit]
    counts = [size]
    while size:
        found = 0
        for v in active[:size]:
            for slot in range(indptr[v], indptr[v + 1]):
                a = indices[unsigned(slot)]
                touched[unsigned(found)] = a
                found += following[a] == 0
                following[a] |= front[v]
        size = reached = 0
        for v in touched[:found]:
            front[v], following[v] = following[v] & ~seen[v], 0
            seen[v] |= front[v]
            reached += popcount(front[v])
            active[unsigned(size)] = v
            size += front[v] != 0
        counts.append(reached)
    return np.array(counts[:-1])


@kernel
def _adjacent(indptr: np.ndarray, neighbours: np.ndarray, a: int, b: int) -> bool:
    """By the shorter list, that of the lower rank."""
    low, high = min(a, b), np.uint32(max(a, b))
    found = False
    for slot in range(indptr[low], indptr[low + 1]):
        found |= neighbours[unsigned(slot)] == high
    return found


@kernel
def rewire(
    graph: Csr, kinds: np.ndarray, attempts: int, seed: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """Try swaps of a-b and c-d for a-d and c-b; return the edges, their slots and the swaps.

    A refused swap counts as a step, which makes every graph of these degrees equally likely. If the
    slots have ``kinds``, a-b and c-d are of one kind, so each slot keeps its own.
    """
    np.random.seed(seed)
    indptr, neighbours = graph.indptr, graph.indices.copy()
    mirror, cursor = np.empty(len(neighbours), np.int64), indptr.copy()
    for slot in range(len(neighbours)):
        mirror[slot] = cursor[neighbours[slot]]
        cursor[neighbours[slot]] += 1
    swaps, first, by_kind = 0, np.zeros(4, np.int64), np.empty(len(kinds), np.int64)
    for kind in range(3):
        first[kind + 1] = first[kind]
        for slot in range(len(kinds)):
            if kinds[slot] == kind:
                by_kind[first[kind + 1]] = slot
                first[kind + 1] += 1
    for _ in range(attempts):
        at_a = random_below(len(mirror))
        if len(kinds):
            start, stop = first[kinds[at_a]], first[kinds[at_a] + 1]
            at_c = by_kind[start + random_below(stop - start)]
        else:
            at_c = random_below(len(mirror))
        at_b, at_d = mirror[at_a], mirror[at_c]
        a, b, c, d = neighbours[at_b], neighbours[at_a], neighbours[at_d], neighbours[at_c]
        if (
            a == d
            or c == b
            or _adjacent(indptr, neighbours, a, d)
            or _adjacent(indptr, neighbours, c, b)
        ):
            continue
        neighbours[at_a], neighbours[at_d], neighbours[at_c], neighbours[at_b] = d, a, b, c
        mirror[at_a], mirror[at_d], mirror[at_c], mirror[at_b] = at_d, at_a, at_b, at_c
        swaps += 1
    once = np.flatnonzero(mirror > np.arange(len(mirror)))
    return neighbours[mirror[once]], neighbours[once], once, swaps


@kernel
def rank_correlations(
    columns: np.ndarray, orders: np.ndarray, group: np.ndarray, groups: int
) -> np.ndarray:
    """Within each group, Spearman's correlation of each pair of columns; 0 if one is constant.

    ``orders[c]`` sorts column ``c``. SciPy would need a call for each of thousands of groups.
    """
    width, n = columns.shape
    sizes = np.bincount(group, minlength=groups)
    ranks = np.empty((n, width))
    for c in range(width):
        below, tied = np.zeros(groups, np.int64), np.zeros(groups, np.int64)
        order, start = orders[c], 0
        while start < n:
            stop = start
            while stop < n and columns[c, order[stop]] == columns[c, order[start]]:
                tied[group[order[stop]]] += 1
                stop += 1
            for v in order[start:stop]:
                ranks[v, c] = below[group[v]] + (tied[group[v]] - sizes[group[v]]) / 2
            for v in order[start:stop]:
                below[group[v]] += tied[group[v]]
                tied[group[v]] = 0
            start = stop
    products = np.zeros((groups, width, width))
    for v in range(n):
        for i in range(width):
            for j in range(i + 1):
                products[group[v], i, j] += ranks[v, i] * ranks[v, j]
    out = np.zeros((groups, width * (width - 1) // 2))
    for g in range(groups):
        for i in range(width):
            for j in range(i):
                if products[g, i, j]:
                    scale = np.sqrt(products[g, i, i] * products[g, j, j])
                    out[g, i * (i - 1) // 2 + j] = products[g, i, j] / scale
    return out
