"""5-cliques, and triangles weighted by what their edges lie in, at each one's lowest vertex."""

import numpy as np

from motif_lib.kernels.csr import Csr
from motif_lib.kernels.jit import kernel, lowest_bit, popcount, unsigned
from motif_lib.kernels.triangles import Scratch, fill_bits, list_triangles

# These come first in `out`. A column for each of the weights follows.
TRIANGLE_COLUMNS = ("cycle5", "clique5", "gem_hub")
_CYCLE, _CLIQUE, _GEM, _WEIGHTS = range(4)


@kernel
def _count_cliques(scratch: Scratch, width: int, bits: np.ndarray, thrice: np.ndarray) -> int:
    """The root's 5-cliques. If ``thrice`` has room, it gets three times those of each neighbour."""
    credits = len(thrice) > 0
    words, total = fill_bits(scratch, width, bits, np.bool_(credits)), 0
    shared = bits[width * words :]
    for i in range(width):
        for k in range(scratch.start[i], scratch.start[i + 1]):
            j = np.int64(scratch.other[unsigned(k)])
            # The fifth vertex may lie anywhere if all are credited, and otherwise above the rest.
            for word in range(0 if credits else j >> 6, words):
                shared[word] = bits[unsigned(i * words + word)] & bits[unsigned(j * words + word)]
            on_edge = 0
            for word in range(j >> 6, words):
                left = shared[word] & (-2 << (j & 63) if word == j >> 6 else -1)
                while left:
                    third, count = 64 * word + lowest_bit(left), 0
                    left &= left - 1
                    for each in range(0 if credits else word, words):
                        count += popcount(
                            shared[unsigned(each)] & bits[unsigned(third * words + each)]
                        )
                    on_edge += count
                    if credits:
                        thrice[unsigned(third)] += count
            total += on_edge
            if credits:
                thrice[i] += on_edge
                thrice[j] += on_edge
    return total // 4 if credits else total


@kernel
def weigh_triangles(
    graph: Csr,
    roots: np.ndarray,
    scratch: Scratch,
    triangles: np.ndarray,
    weights: np.ndarray,
    out: np.ndarray,
    tails: np.ndarray,
) -> None:
    """Each corner gets the opposite edge's row of ``weights``.

    A triangle with a higher vertex attached passed for a 5-cycle in ``cycles.count_cycles``. The
    attached edges are those after some edge of a corner, and ``tails`` counts the first of them.
    """
    _, indices, split, edge_start = graph
    per_vertex, widest = len(out) > 1, len(scratch.start)
    bits = np.empty((widest + 1) * (widest + 63 >> 6), np.int64)
    thrice, one = np.zeros(widest * per_vertex, np.int64), np.ones(1, out.dtype)[0]
    for root in roots:
        first, first_edge = split[root], edge_start[root]
        width = edge_start[root + 1] - first_edge
        found = list_triangles(graph, root, scratch) if width > 1 else 0
        if found == 0:
            continue
        if found >= 6:
            out[root * per_vertex, _CLIQUE] += _count_cliques(scratch, width, bits, thrice)
        for i in range(width):
            a, root_a = np.int64(indices[first + i]), first_edge + i
            if per_vertex:
                out[a, _CLIQUE] += thrice[i] // 3
                thrice[i] = 0
            for k in range(scratch.start[i], scratch.start[i + 1]):
                j, a_b = np.int64(scratch.other[unsigned(k)]), np.int64(scratch.edge[unsigned(k)])
                b, root_b = np.int64(indices[unsigned(first + j)]), first_edge + j
                corners = (
                    (root, a_b, root_a, root_b, root_b + 1),
                    (a, root_b, root_a, a_b, a_b + 1),
                    (b, root_a, root_b, a_b, edge_start[b]),
                )
                attached = edge_start[root + 1] + edge_start[a + 1] + edge_start[b + 1]
                attached -= root_b + a_b + 2 + edge_start[b]
                if not per_vertex:
                    out[0, _CYCLE] -= attached
                    continue
                for corner, opposite, left, right, tail in corners:
                    here, own = unsigned(corner), edge_start[corner + 1] - tail
                    out[here, _CYCLE] -= attached + own
                    tails[unsigned(tail)] += own > 0
                    out[here, _GEM] += triangles[unsigned(left)] * one * triangles[unsigned(right)]
                    for column in range(weights.shape[1]):
                        out[here, _WEIGHTS + column] += weights[unsigned(opposite), column]


@kernel
def attached_vertices(graph: Csr, tails: np.ndarray) -> np.ndarray:
    """For each vertex, the triangles below it that it is attached to."""
    indptr, indices, split, edge_start = graph
    attached = np.zeros(len(split), np.int64)
    for v in range(len(split)):
        running = 0
        for k in range(indptr[v + 1] - split[v]):
            running += tails[edge_start[v] + k]
            attached[indices[split[v] + k]] += running
    return attached
