"""Motifs, their orbits, and how often each contains another, derived from their edge lists."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

Edges = tuple[tuple[int, int], ...]


class Motif(NamedTuple):
    name: str
    size: int
    edges: Edges

    @property
    def connected(self) -> bool:
        return is_connected(self.size, self.edges)


class Orbit(NamedTuple):
    """A place in a motif. Up to four vertices, the degrees of a vertex or an edge identify it."""

    name: str
    motif: Motif
    degrees: tuple[int, ...]


_EDGE_LISTS = {
    3: {"empty3": "", "edge3": "01", "wedge": "01 12", "triangle": "01 02 12"},
    4: {
        "empty4": "",
        "edge4": "01",
        "matching4": "01 23",
        "wedge4": "01 12",
        "path4": "01 12 23",
        "triangle4": "01 02 12",
        "star4": "01 02 03",
        "cycle4": "01 12 23 03",
        "paw": "01 02 12 23",
        "diamond": "01 02 12 13 23",
        "clique4": "01 02 03 12 13 23",
    },
    5: {
        "path5": "01 12 23 34",
        "star5": "01 02 03 04",
        "fork": "01 02 03 34",
        "tadpole": "01 02 12 23 34",
        "banner": "01 12 23 03 34",
        "cycle5": "01 12 23 34 04",
        "bull": "01 02 12 13 24",
        "cricket": "01 02 12 23 24",
        "kite": "01 02 12 13 23 34",
        "house": "01 12 23 03 24 34",
        "dart": "01 02 12 13 23 24",
        "butterfly": "01 02 12 23 24 34",
        "biclique": "02 03 04 12 13 14",
        "gem": "01 12 23 04 14 24 34",
        "tailed_clique": "01 02 03 12 13 23 34",
        "book": "01 02 03 04 12 13 14",
        "broken_wheel": "01 12 23 03 04 14 24",
        "wheel": "01 12 23 03 04 14 24 34",
        "hatted_clique": "01 02 03 12 13 23 24 34",
        "almost_clique5": "01 02 03 04 12 13 14 23 24",
        "clique5": "01 02 03 04 12 13 14 23 24 34",
    },
}
MOTIFS = {
    name: Motif(name, size, tuple((int(pair[0]), int(pair[1])) for pair in edges.split()))
    for size, named in _EDGE_LISTS.items()
    for name, edges in named.items()
}


def _orbits(*rows: tuple[str, ...]) -> tuple[Orbit, ...]:
    return tuple(Orbit(name, MOTIFS[motif], tuple(map(int, at))) for name, motif, at in rows)


# In column order: ORCA's orbits first, then the disconnected ones.
VERTEX_ORBITS = _orbits(
    ("wedge_end", "wedge", "1"),
    ("wedge_center", "wedge", "2"),
    ("triangle", "triangle", "2"),
    ("path4_end", "path4", "1"),
    ("path4_middle", "path4", "2"),
    ("star4_leaf", "star4", "1"),
    ("star4_center", "star4", "3"),
    ("cycle4", "cycle4", "2"),
    ("paw_tail", "paw", "1"),
    ("paw_rim", "paw", "2"),
    ("paw_hub", "paw", "3"),
    ("diamond_rim", "diamond", "2"),
    ("diamond_hub", "diamond", "3"),
    ("clique4", "clique4", "3"),
    ("empty3", "empty3", "0"),
    ("edge3_isolated", "edge3", "0"),
    ("edge3_end", "edge3", "1"),
    ("empty4", "empty4", "0"),
    ("edge4_isolated", "edge4", "0"),
    ("edge4_end", "edge4", "1"),
    ("matching4", "matching4", "1"),
    ("wedge4_isolated", "wedge4", "0"),
    ("wedge4_end", "wedge4", "1"),
    ("wedge4_center", "wedge4", "2"),
    ("triangle4_isolated", "triangle4", "0"),
    ("triangle4_member", "triangle4", "2"),
)
EDGE_ORBITS = _orbits(
    ("wedge", "wedge", "12"),
    ("triangle", "triangle", "22"),
    ("path4_end", "path4", "12"),
    ("path4_middle", "path4", "22"),
    ("star4", "star4", "13"),
    ("cycle4", "cycle4", "22"),
    ("paw_tail", "paw", "13"),
    ("paw_rim", "paw", "22"),
    ("paw_spoke", "paw", "23"),
    ("diamond_rim", "diamond", "23"),
    ("diamond_chord", "diamond", "33"),
    ("clique4", "clique4", "33"),
)


def motifs(size: int) -> list[Motif]:
    return [motif for motif in MOTIFS.values() if motif.size == size]


@cache
def connected_motifs(size: int) -> list[str]:
    return [motif.name for motif in motifs(size) if motif.connected]


def degree(edges: Edges, vertex: int) -> int:
    return sum(vertex in edge for edge in edges)


def is_connected(size: int, edges: Edges) -> bool:
    reached = {0}
    for _ in range(size):
        reached |= {end for edge in edges if reached.intersection(edge) for end in edge}
    return len(reached) == size


def pair_mask(edges: Iterable[tuple[int, int]]) -> int:
    """One bit per edge: the pair a < b has bit C(b, 2) + a."""
    return sum(1 << (max(edge) * (max(edge) - 1) // 2 + min(edge)) for edge in edges)


def _relabelled_masks(size: int, edges: Edges) -> Iterator[int]:
    for to in permutations(range(size)):
        yield pair_mask((to[a], to[b]) for a, b in edges)


def automorphisms(size: int, edges: Edges) -> int:
    return list(_relabelled_masks(size, edges)).count(pair_mask(edges))


@cache
def motif_by_mask(size: int) -> dict[int, Motif]:
    """The motif of each labelled graph. At size 5 only connected graphs have one."""
    return {mask: motif for motif in motifs(size) for mask in _relabelled_masks(size, motif.edges)}


def _subgraphs(motif: Motif) -> Iterator[tuple[Motif, Edges]]:
    known = motif_by_mask(motif.size)
    for count in range(len(motif.edges) + 1):
        for edges in combinations(motif.edges, count):
            if (part := known.get(pair_mask(edges))) is not None:
                yield part, edges


@dataclass(frozen=True, eq=False)
class Basis:
    """Motifs or orbits, with ``contains[i, j]`` copies of the i-th inside the j-th.

    So non-induced counts are ``contains @ induced``.
    """

    names: tuple[str, ...]
    edges: tuple[int, ...]
    contains: np.ndarray

    @property
    def to_induced(self) -> np.ndarray:
        """The inverse of ``contains``, by inclusion and exclusion over the added edges."""
        sign = (-1) ** np.array(self.edges)
        return self.contains * np.outer(sign, sign)

    def copies(self, part: str, whole: str) -> int:
        return int(self.contains[self.names.index(part), self.names.index(whole)])

    @lru_cache(maxsize=64)  # noqa: B019  (bases live for ever anyway)
    def h_inverse(self, keep: Fraction, *, induced: bool = True) -> np.ndarray:
        """Exactly undo, in expectation, keeping each edge with probability ``keep``.

        A non-induced copy survives with probability keep^edges, which for induced counts
        gives equation (18) of "Distributed Estimation of Graph 4-Profiles".
        """
        rescale = np.diag(np.array([keep**-edges for edges in self.edges], dtype=object))
        if not induced:
            return rescale
        return self.to_induced.astype(object) @ rescale @ self.contains.astype(object)


@cache
def motif_basis(*sizes: int) -> Basis:
    members = [motif for size in sizes for motif in motifs(size)]
    contains = np.zeros((len(members), len(members)), np.int64)
    for column, whole in enumerate(members):
        for part, _ in _subgraphs(whole):
            contains[members.index(part), column] += 1
    return Basis(tuple(m.name for m in members), tuple(len(m.edges) for m in members), contains)


def _degrees(edges: Edges, anchor: Sequence[int]) -> tuple[int, ...]:
    return tuple(sorted(degree(edges, vertex) for vertex in anchor))


@cache
def orbit_basis(orbits: tuple[Orbit, ...], size: int) -> Basis:
    """The basis of those ``orbits`` whose motifs have at most ``size`` vertices."""
    members = [orbit for orbit in orbits if orbit.motif.size <= size]
    row_of = {(orbit.motif, orbit.degrees): row for row, orbit in enumerate(members)}
    contains = np.zeros((len(members), len(members)), np.int64)
    for column, (_, whole, degrees) in enumerate(members):
        of_edge = len(degrees) == 2
        places = whole.edges if of_edge else [(vertex,) for vertex in range(whole.size)]
        anchor = next(place for place in places if _degrees(whole.edges, place) == degrees)
        for part, edges in _subgraphs(whole):
            row = row_of.get((part, _degrees(edges, anchor)))
            if row is not None and (not of_edge or anchor in edges):
                contains[row, column] += 1
    edge_counts = tuple(len(orbit.motif.edges) for orbit in members)
    return Basis(tuple(orbit.name for orbit in members), edge_counts, contains)
