"""The sums over each vertex's edges that the equations start from: the edge pivots.

Raw counts are named columns, all non-induced. Per vertex: ``degree``, the ``PIVOT_SUMS``, the
``SECOND_PIVOT_SUMS``, ``clique4``, ``cycle4`` and ``diamond_rim``. Per edge: those three,
``triangle``, ``paw_rim``, and the ``END_COLUMNS`` of each end, such as ``low_degree``.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from math import comb

import numpy as np

Columns = Mapping[str, np.ndarray]

PIVOT_SUMS = ("wedge_end", "star4_leaf", "twice_triangles", "diamond_hub", "paw_rim")
SECOND_PIVOT_SUMS = {"around_wedge_end": "wedge_end", "around_twice_triangles": "twice_triangles"}
END_COLUMNS = ("degree", "wedge_end", "twice_triangles")
_INVERSE_OF_THREE = np.int64(pow(3, -1, 2**64) - 2**64)


def pivot_terms(degrees: np.ndarray, triangles: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """What each edge adds to the ``PIVOT_SUMS`` of one end, given the degree of the other."""
    yield "wedge_end", degrees - 1
    yield "star4_leaf", choose2(degrees - 1)
    yield "twice_triangles", triangles
    yield "diamond_hub", choose2(triangles)
    yield "paw_rim", triangles * (degrees - 2)


def exact_sum(values: np.ndarray) -> int:
    """The sum of fewer than 2^31 int64s, however large."""
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def count_stars(degrees: np.ndarray, leaves: int) -> int:
    distinct, times = np.unique(degrees, return_counts=True)
    return sum(comb(d, leaves) * k for d, k in zip(distinct.tolist(), times.tolist()))


def vertex_totals(raw: Columns) -> Counter[str]:
    """What these vertices add to the sums behind the global counts."""
    d = raw["degree"]
    totals = Counter(vertices=len(d), degrees=exact_sum(d), wedges=exact_sum(choose2(d)))
    if "twice_triangles" in raw:
        totals.update(
            stars=count_stars(d, 3),
            twice_walks=exact_sum((d - 1) * raw["wedge_end"]),
            twice_paws=exact_sum((d - 2) * raw["twice_triangles"]),
            twice_diamonds=exact_sum(raw["diamond_hub"]),
        )
    return totals


def choose2(x: np.ndarray) -> np.ndarray:
    return x * (x - 1) / 2 if x.dtype.kind == "f" else x * (x - 1) >> 1


def choose3(x: np.ndarray) -> np.ndarray:
    thrice = choose2(x) * (x - 2)
    return thrice / 3 if x.dtype.kind == "f" else thrice * _INVERSE_OF_THREE


def typed_like(column: np.ndarray, *totals: int) -> list[np.ndarray]:
    """As arrays, whose integers wrap without a warning."""
    return [np.array([total], column.dtype) for total in totals]
