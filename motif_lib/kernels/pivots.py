"""Sums over each vertex's edges, and the linear maps that turn them into orbits."""

import numpy as np

from motif_lib.kernels.csr import Csr
from motif_lib.kernels.jit import kernel, unsigned

_BLOCK = 64


@kernel
def pivot_sums(graph: Csr, triangles: np.ndarray) -> np.ndarray:
    """Five rows: at each vertex, the sums over its edges of these terms.

    With d the neighbour's degree and t the edge's triangles: d - 1, C(d - 1, 2), t, C(t, 2) and
    t (d - 2).
    """
    indptr, indices, split, edge_start = graph
    sums = np.zeros((len(split), 5), np.int64)
    for v in range(len(split)):
        for slot in range(split[v], indptr[v + 1]):
            a = np.int64(indices[unsigned(slot)])
            t = np.int64(triangles[unsigned(edge_start[v] + slot - split[v])])
            for here, there in ((unsigned(v), unsigned(a)), (unsigned(a), unsigned(v))):
                d = indptr[there + unsigned(1)] - indptr[there]
                sums[here, 0] += d - 1
                sums[here, 1] += (d - 1) * (d - 2) >> 1
                sums[here, 2] += t
                sums[here, 3] += t * (t - 1) >> 1
                sums[here, 4] += t * (d - 2)
    return sums.T


@kernel
def neighbour_sums(graph: Csr, values: np.ndarray) -> np.ndarray:
    sums = np.empty(len(values), np.int64)
    for v in range(len(values)):
        total = 0
        for slot in range(graph.indptr[v], graph.indptr[v + 1]):
            total += values[graph.indices[unsigned(slot)]]
        sums[v] = total
    return sums


@kernel
def apply_in_place(matrix: np.ndarray, order: np.ndarray, rows: np.ndarray) -> None:
    """``rows = matrix @ rows``, for a unit-diagonal matrix that is upper triangular in ``order``.

    NumPy's integer product is neither sparse nor blocked. Integers wrap.
    """
    for start in range(0, rows.shape[1], 1024):
        stop = min(start + 1024, rows.shape[1])
        for i in order:
            for j in order:
                if i != j and matrix[i, j]:
                    target, source, factor = rows[i, start:stop], rows[j, start:stop], matrix[i, j]
                    for k in range(stop - start):
                        target[k] += factor * source[k]


@kernel
def product_by_rows(
    matrix: np.ndarray, rows: np.ndarray, shift: int, places: np.ndarray, out: np.ndarray
) -> None:
    """``out[places] = (matrix @ rows >> shift).T``, in blocks that stay in cache."""
    targets, sources = np.nonzero(matrix)
    given, block = (
        np.zeros((len(rows), _BLOCK), np.int64),
        np.empty((len(matrix), _BLOCK), np.int64),
    )
    for start in range(0, rows.shape[1], _BLOCK):
        width = min(_BLOCK, rows.shape[1] - start)
        for j in range(len(rows)):
            for k in range(width):
                given[j, k] = rows[j, unsigned(start + k)]
        block[:] = 0
        for entry in range(len(targets)):
            i, j = unsigned(targets[entry]), unsigned(sources[entry])
            factor = matrix[i, j]
            for k in range(_BLOCK):
                block[i, k] += factor * given[j, k]
        for k in range(width):
            place = places[start + k]
            for i in range(len(matrix)):
                out[place, i] = unsigned(block[i, k]) >> unsigned(shift)


@kernel
def add_at(totals: np.ndarray, places: np.ndarray, values: np.ndarray) -> None:
    """``np.add.at``, which is slow before NumPy 1.25."""
    for i in range(len(places)):
        totals[places[i]] += values[i]
