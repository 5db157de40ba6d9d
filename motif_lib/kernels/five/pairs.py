"""Motifs in which two vertices have three common neighbours.

Those are the biclique, the broken wheel, the wheel, the hatted clique and the almost-clique. Each
pair is found at its lower-ranked vertex, the root. The pair's W common neighbours are a row of
bits over the root's neighbours, and so are the edges among those neighbours, so one AND tells how
many of the W each of them is joined to. The rows take O(m) words, however many triangles there are.
"""

from typing import NamedTuple

import numpy as np

from motif_lib.kernels.csr import Csr
from motif_lib.kernels.jit import inlined, kernel, lowest_bit, popcount, unsigned

# The columns of `out`, each a whole multiple of a non-induced orbit.
PAIR_COLUMNS = (
    *("biclique_pair", "broken_wheel_rim", "wheel_rim", "almost_clique5_core", "biclique_triple"),
    *("broken_wheel_gap", "broken_wheel_chord", "wheel_hub", "hatted_clique_far"),
    "almost_clique5_tip",
)
_PAIR, _BROKEN_RIM, _RIM, _CORE, _TRIPLE, _GAP, _CHORD, _HUB, _FAR, _TIP = range(10)


class Common(NamedTuple):
    """The root's common neighbours with each vertex above it."""

    bits: np.ndarray  # a row for each, from the root's next in rank on
    size: np.ndarray  # by vertex
    reached: np.ndarray


class Around(NamedTuple):
    """The edges among the root's neighbours, which are numbered from 0.

    A neighbour's row starts at ``pool[start]``. It is bits, or a list where that is much shorter.
    """

    place: np.ndarray  # by vertex, its number plus one
    degree: np.ndarray
    start: np.ndarray
    pool: np.ndarray
    ends: np.ndarray


@kernel
def _is_list(degree: int, words: int) -> bool:
    return 2 * degree + 2 < words


@inlined
def _is_neighbour(graph: Csr, vertex: int, other: int) -> bool:
    low, high = graph.indptr[vertex], graph.indptr[vertex + 1] - 1
    while low < high:
        middle = low + high >> 1
        is_before = graph.indices[unsigned(middle)] < other
        low, high = middle + 1 if is_before else low, high if is_before else middle
    return graph.indices[unsigned(low)] == other


@kernel
def _find_common(graph: Csr, root: int, words: int, common: Common) -> int:
    """Returns how many vertices were reached, which include all with three common neighbours."""
    indptr, indices, _, _ = graph
    bits, size, reached = common
    first, width, found = indptr[root], indptr[root + 1] - indptr[root], 0
    for i in range(width):
        x = indices[unsigned(first + i)]
        word, bit = (i >> 6) - (root + 1) * words, 1 << (i & 63)
        slot = indptr[x + 1] - 1
        # The last two neighbours may be hubs. What only they reach has too few in common.
        is_late = i >= width - 2
        if is_late and slot - 8 * found > indptr[x] and indices[slot - 8 * found] > root:
            for k in range(found):
                b = reached[k]
                if _is_neighbour(graph, b, x):
                    bits[b * words + word] |= bit
                    size[b] += 1
            continue
        # The root is in the list, and so ends the walk.
        while indices[unsigned(slot)] > root:
            b = indices[unsigned(slot)]
            bits[unsigned(b * words + word)] |= bit
            reached[unsigned(found)] = b
            found += size[b] == 0
            size[b] += 1
            slot -= 1
    return found


@kernel
def _link_neighbours(graph: Csr, root: int, words: int, around: Around) -> None:
    indptr, indices, split, _ = graph
    place, degree, start, pool, ends = around
    first, width, edges = indptr[root], indptr[root + 1] - indptr[root], 0
    for i in range(width):
        place[indices[unsigned(first + i)]] = i + 1
        degree[i] = 0
    for i in range(width - 1):
        x = indices[unsigned(first + i)]
        for slot in range(split[x], indptr[x + 1]):
            j = np.int64(place[indices[unsigned(slot)]])
            ends[unsigned(edges)] = i << 32 | j
            edges += j != 0
    for pair in ends[:edges]:
        degree[unsigned(pair >> 32)] += 1
        degree[unsigned((pair & 0xFFFFFFFF) - 1)] += 1
    used = 0
    for i in range(width):
        # A list is filled from its end.
        start[i] = used + degree[i] * _is_list(degree[i], words)
        used += degree[i] if _is_list(degree[i], words) else words
    pool[:used] = 0
    for pair in ends[:edges]:
        low, high = pair >> 32, (pair & 0xFFFFFFFF) - 1
        for i, j in ((unsigned(low), high), (unsigned(high), low)):
            if _is_list(degree[i], words):
                start[i] -= 1
                pool[unsigned(start[i])] = j
            else:
                pool[unsigned(start[i] + (j >> 6))] |= 1 << (j & 63)


@inlined
def _join_counts(
    bits: np.ndarray, row: int, words: int, around: Around, member: np.ndarray, joined: np.ndarray
) -> None:
    """List a row's members, and to how many of the others each is joined."""
    _, degree, start, pool, _ = around
    found = 0
    for word in range(words):
        left = bits[unsigned(row + word)]
        while left:
            i = unsigned(64 * word + lowest_bit(left))
            left &= left - 1
            at, count = start[i], 0
            if _is_list(degree[i], words):
                for k in range(degree[i]):
                    j = pool[unsigned(at + k)]
                    count += bits[unsigned(row + (j >> 6))] >> (j & 63) & 1
            elif words <= 2:
                count = popcount(pool[unsigned(at)] & bits[unsigned(row)])
                count += popcount(pool[unsigned(at + 1)] & bits[unsigned(row + 1)]) * (words - 1)
            else:
                for k in range(words):
                    count += popcount(pool[unsigned(at + k)] & bits[unsigned(row + k)])
            member[unsigned(found)], joined[unsigned(found)] = i, count
            found += 1


@kernel
def _credit_tips(
    member: np.ndarray,
    joined: np.ndarray,
    words: int,
    around: Around,
    work: np.ndarray,
    tips: np.ndarray,
) -> None:
    """For a pair that is an edge: each member gets the sum of ``joined - 1`` over its neighbours.

    The terms are written in binary, with a row of bits for each digit, so no clique is listed.
    """
    _, degree, start, pool, _ = around
    digits = 0
    largest = joined.max() - 1
    while largest >> digits:
        digits += 1
    planes, term = work[: digits * words], work[32 * words :]
    for k in range(len(member)):
        i, value = member[k], max(joined[k] - 1, 0)
        term[unsigned(i)] = value
        for digit in range(digits):
            planes[unsigned(digit * words + (i >> 6))] |= (value >> digit & 1) << (i & 63)
    for k in range(len(member)):
        i, total = member[k], 0
        if joined[k] == 0:
            continue
        if _is_list(degree[i], words):
            for at in range(start[i], start[i] + degree[i]):
                total += term[unsigned(pool[at])]
        else:
            for word in range(words):
                mine = pool[unsigned(start[i] + word)]
                if mine:
                    for digit in range(digits):
                        total += popcount(mine & planes[unsigned(digit * words + word)]) << digit
        tips[i] += total
    planes[:] = 0
    for i in member:
        term[i] = 0


@kernel
def count_pairs(graph: Csr, roots: np.ndarray, out: np.ndarray) -> None:
    indptr, indices, split, _ = graph
    n, per_vertex = len(split), len(out) > 1
    widest = room = 0
    for root in roots:
        width = indptr[root + 1] - indptr[root]
        widest, room = max(widest, width), max(room, (n - 1 - root) * (width + 63 >> 6))
    edges = min(widest * widest, len(indices)) // 2 + 1
    common = Common(
        np.zeros(room + 1, np.int64), np.zeros(n, np.uint32), np.empty(n + 1, np.uint32)
    )
    degree, start = np.empty(widest, np.int64), np.empty(widest, np.int64)
    pool = np.empty(min(4 * edges + 2 * widest, widest * (widest + 63 >> 6)) + 1, np.int64)
    around = Around(np.zeros(n, np.uint32), degree, start, pool, np.empty(edges, np.int64))
    member, joined = np.empty(widest, np.int64), np.empty(widest, np.int64)
    work, credit = np.zeros(2 * widest + 128, np.int64), np.zeros((widest, 8), out.dtype)
    one, tips = np.ones(1, out.dtype)[0], np.zeros(widest, out.dtype)

    for root in roots:
        first, width = indptr[root], indptr[root + 1] - indptr[root]
        if width < 3:
            continue
        words, is_linked = width + 63 >> 6, False
        for b in common.reached[: _find_common(graph, root, words, common)]:
            size, row = np.int64(common.size[b]), (b - root - 1) * words
            if size >= 3:
                if not is_linked:
                    _link_neighbours(graph, root, words, around)
                    is_linked = True
                _join_counts(common.bits, row, words, around, member, joined)
                inner, wheels, others = 0, 0 * one, (size - 2) * one
                for k in range(size):
                    inner += joined[k]
                    wheels += joined[k] * (joined[k] - 1) * one
                for end in (root * per_vertex, b * per_vertex):
                    out[end, _PAIR] += size * (size - 1) * others
                    out[end, _BROKEN_RIM] += inner * others
                    out[end, _RIM] += wheels
                is_edge = around.place[b] != 0 and wheels != 0
                if not per_vertex:
                    out[0, _CORE] += wheels * is_edge
                else:
                    for k in range(size):
                        i, w = unsigned(member[k]), joined[k]
                        credit[i, _TRIPLE - _CORE] += (size - 1) * others
                        credit[i, _GAP - _CORE] += inner - 2 * w
                        credit[i, _CHORD - _CORE] += w * others
                        credit[i, _HUB - _CORE] += w * (w - 1)
                    if around.place[b] != 0 and inner:
                        for k in range(size):
                            i, w = unsigned(member[k]), joined[k]
                            credit[i, 0] += w * (w - 1)
                            credit[i, _FAR - _CORE] += w * others
                    if is_edge:
                        _credit_tips(member[:size], joined[:size], words, around, work, tips)
            common.size[b] = 0
            for word in range(words):
                common.bits[unsigned(row + word)] = 0
        for at in range(width * is_linked):
            x = indices[first + at]
            around.place[x] = 0
            if per_vertex:
                for column in range(_CORE, _TIP):
                    out[x, column] += credit[at, column - _CORE]
                    credit[at, column - _CORE] = 0
                out[x, _TIP] += tips[at]
                tips[at] = 0


@kernel
def pair_costs(graph: Csr) -> np.ndarray:
    """About the steps that each root takes."""
    indptr, indices, split, _ = graph
    cost = np.zeros(len(split))
    for x in range(len(split)):
        for slot in range(indptr[x], indptr[x + 1]):
            root = indices[unsigned(slot)]
            width = indptr[root + 1] - indptr[root]
            if width >= 3:
                above = indptr[x + 1] - slot - 1
                if x >= indices[indptr[root + 1] - 2]:
                    above = min(above, 8 * width)
                row = min(width >> 6, indptr[x + 1] - indptr[x])
                cost[root] += 8 + indptr[x + 1] - split[x] + above * (4 + row / 2)
    return cost
