"""Sums over each vertex's edges."""

import numpy as np

from motif_lib.kernels.csr import Csr
from motif_lib.kernels.jit import kernel, unsigned


@kernel
def weighted_sums(graph: Csr, per_edge: np.ndarray, per_vertex: np.ndarray) -> np.ndarray:
    """At each vertex, the sum over its edges of the edge's value times the neighbour's."""
    indptr, indices, split, edge_start = graph
    sums = np.zeros(len(split), per_vertex.dtype)
    for v in range(len(split)):
        shift, total = edge_start[v] - split[v], sums[v]
        for slot in range(split[v], indptr[v + 1]):
            a, weight = indices[unsigned(slot)], per_edge[unsigned(slot + shift)]
            total += weight * per_vertex[a]
            sums[a] += weight * per_vertex[v]
        sums[v] = total
    return sums


@kernel
def sparse_product(matrix: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """``matrix @ rows``. NumPy's integer product is neither sparse nor blocked."""
    product = np.zeros((len(matrix), rows.shape[1]), rows.dtype)
    for start in range(0, rows.shape[1], 512):
        stop = min(start + 512, rows.shape[1])
        for i in range(len(matrix)):
            for j in range(len(rows)):
                if matrix[i, j]:
                    target, source, factor = (
                        product[i, start:stop],
                        rows[j, start:stop],
                        matrix[i, j],
                    )
                    for k in range(stop - start):
                        target[k] += factor * source[k]
    return product
