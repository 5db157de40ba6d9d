"""From shapes, counted by the kinds of their edges, to directed motifs. Every engine ends here.

A copy of a shape may have further edges among its vertices. The catalog's matrix takes those off.
"""

from collections import Counter
from collections.abc import Mapping
from functools import cache
from itertools import combinations_with_replacement, product
from math import comb, prod

import numpy as np
import pyarrow as pa

from motif_lib.catalog.directed import (
    directed_basis,
    directed_motifs,
    motifs_of_shape,
    orbits_of_shape,
    triad_orbit_basis,
)
from motif_lib.catalog.motifs import Edges
from motif_lib.graph.ids import integers
from motif_lib.methods.exact.equations import solve
from motif_lib.methods.exact.pivots import choose2, choose3, exact_sum

DEGREES = ("out_degree", "in_degree", "mutual_degree")
WEDGE, WALK, TRIANGLE = ((0, 1), (0, 2)), ((0, 1), (1, 2)), ((0, 1), (0, 2), (1, 2))
# A vertex's sums: its walks of two steps by kind, and then its triangles by orbit.
WALKS, SUMS = 9, 24
_HUB_DEGREE = 2**20  # beyond which its stars can pass 2^63


def copies_of(size: int, edges: Edges, by_kinds: np.ndarray, times: int = 1) -> Counter[str]:
    """By motif. ``by_kinds`` counts each copy of the shape so many ``times``."""
    sums = np.zeros(len(directed_motifs(size)), object)
    np.add.at(sums, motifs_of_shape(size, edges), by_kinds.ravel().astype(object))
    return Counter(
        {m.name: total // times for m, total in zip(directed_motifs(size), sums) if total}
    )


def star_copies(degrees: np.ndarray, leaves: int) -> Counter[str]:
    """Wedges or stars, from some vertices' degrees by kind."""
    is_hub = degrees.sum(axis=1) > _HUB_DEGREE
    small, hubs = degrees[~is_hub & (degrees.sum(axis=1) >= leaves)].T, degrees[is_hub].tolist()
    by_kinds = np.zeros((3,) * leaves, object)
    for kinds in combinations_with_replacement(range(3), leaves):
        chosen = Counter(kinds).items()
        ways = [(np.asarray, choose2, choose3)[k - 1](small[kind]) for kind, k in chosen]
        by_kinds[kinds] = exact_sum(np.prod(ways, axis=0))
        by_kinds[kinds] += sum(prod(comb(hub[kind], k) for kind, k in chosen) for hub in hubs)
    return copies_of(leaves + 1, tuple((0, leaf + 1) for leaf in range(leaves)), by_kinds)


def vertex_totals(degrees: np.ndarray) -> Counter[str]:
    """What some vertices add to the totals behind the triads."""
    one_way, _, twice_mutual = map(int, degrees.sum(axis=0))
    counted = Counter(vertices=len(degrees), one_way=one_way, twice_mutual=twice_mutual)
    return counted + star_copies(degrees, 2)


def induced_counts(size: int, copies: Mapping[str, int]) -> dict[str, int]:
    basis = directed_basis(size)
    rows, columns = np.nonzero(basis.contains)
    terms = np.array([copies.get(name, 0) for name in basis.names], object)[columns]
    counts = np.zeros(len(basis.names), object)
    np.add.at(counts, rows, terms * basis.to_induced[rows, columns].astype(object))
    return dict(zip(basis.names, counts))


def triad_census(totals: Mapping[str, int]) -> dict[str, int]:
    """``totals`` has the ``vertex_totals`` and the triangles' copies."""
    n, one_way, mutual = totals["vertices"], totals["one_way"], totals["twice_mutual"] // 2
    loose = {"003": comb(n, 3), "012": one_way * (n - 2), "102": mutual * (n - 2)}
    return induced_counts(3, {**totals, **loose})


@cache
def triangle_columns() -> np.ndarray:
    """For each corner of each kind of triangle, its column among a vertex's sums."""
    orbits = np.array([orbits_of_shape(TRIANGLE, corner) for corner in range(3)])
    return WALKS + np.searchsorted(np.unique(orbits), orbits)


def vertex_columns(degrees: np.ndarray, sums: np.ndarray) -> list[pa.Array]:
    basis = triad_orbit_basis()
    copies = dict(zip(np.unique(orbits_of_shape(TRIANGLE)), sums[:, WALKS:].T))
    for k, (first, second) in enumerate(product(range(3), repeat=2)):
        # A walk may come back by the edge that it left on.
        returns = degrees[:, first] * (second == (1, 0, 2)[first])
        copies[orbits_of_shape(WALK)[k]] = sums[:, k] - returns
        x, y = degrees[:, first], degrees[:, second]
        copies[orbits_of_shape(WEDGE)[k]] = choose2(x) if first == second else x * y
    orbits = solve({basis.names[k]: values for k, values in copies.items()}, basis, induced=True)
    return list(map(integers, [*degrees.T, *orbits]))
