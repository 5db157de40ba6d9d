"""What the theorems of Elenberg et al. promise for one repeat of sparsification."""

from collections.abc import Mapping
from math import comb, factorial, log, sqrt
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.catalog import EDGE_ORBITS, motif_basis
from motif_lib.table import Table


class Bound(NamedTuple):
    """With the stated confidence, the error is at most ``error`` times ``relative_to``."""

    keep: float | None
    error: float | None
    relative_to: str
    vacuous: bool  # it asks for more than every edge, or allows an error of 100%


class _Law(NamedTuple):
    """error^2 >= factor / keep^power, for every term."""

    terms: list[tuple[float, int]]
    relative_to: str

    def error_at(self, keep: float) -> Bound:
        error = max((sqrt(factor / keep**power) for factor, power in self.terms), default=None)
        return Bound(keep, error, self.relative_to, error is None or error >= 1)

    def keep_for(self, error: float) -> Bound:
        needs = [(factor / error**2) ** (1 / power) for factor, power in self.terms if power]
        reachable = all(factor <= error**2 for factor, power in self.terms if not power)
        keep = max(needs, default=None) if reachable else None
        return Bound(keep, error, self.relative_to, keep is None or keep > 1)


def _motifs_on_an_edge(orbit: Mapping[str, Any], n: int, m: int) -> dict[str, Any]:
    """How many of each 4-motif contain an edge, from its orbits: arrays or Spark columns alike."""
    counts: dict[str, Any] = {}
    for name, motif, _ in EDGE_ORBITS[2:]:
        counts[motif.name] = counts.get(motif.name, 0) + orbit[name]
    wedges, triangles = orbit["wedge"], orbit["triangle"]
    outside = n - 2 - wedges - triangles
    opposite_an_edge = ("path4_end", "cycle4", "paw_tail", "paw_rim", "diamond_rim", "clique4")
    matchings = m - 1 - wedges - 2 * triangles - sum(orbit[name] for name in opposite_an_edge)
    return counts | {
        "matching4": matchings,
        "edge4": outside * (outside - 1) / 2 - matchings,
        "wedge4": wedges * outside - orbit["path4_end"],
        "triangle4": triangles * outside - orbit["paw_rim"],
    }


def most_on_one_edge(edges: Table, n: int, m: int) -> dict[str, float]:
    """The theorems' k_i, from the exact per-edge table of the original graph."""
    names, data = [orbit.name for orbit in EDGE_ORBITS], edges._data
    if isinstance(data, pa.Table):
        counts = _motifs_on_an_edge({name: data[name].to_numpy() * 1.0 for name in names}, n, m)
        return {name: float(values.max(initial=0)) for name, values in counts.items()}
    from pyspark.sql import functions as F

    counts = _motifs_on_an_edge({name: F.col(name).cast("double") for name in names}, n, m)
    return dict(
        zip(counts, (x or 0.0 for x in data.agg(*map(F.max, counts.values())).collect()[0]))
    )


def laws(
    counts: Mapping[str, int], most: Mapping[str, float], n: int, m: int, confidence: float
) -> dict[str, _Law]:
    delta = 1 - confidence
    cliques, sharing = counts["clique4"], most["clique4"]
    theorem_1, kim_vu = [], []
    if cliques:
        theorem_1 = [(log(2 / delta) * sharing / (2 * cliques), 12)]
        # Lemma 1, with m^-gamma = delta.
        spread = max(cliques ** (-1 / 6), (sharing / cliques) ** (1 / 3))
        kim_vu = [(8**12 * factorial(6) * (5 * log(m) - log(delta)) ** 12 * spread, 1)]

    basis, constant = motif_basis(4), 192**2 / 2 * log(2 / delta)
    copies = basis.contains @ np.array([float(counts[name]) for name in basis.names])
    reads = basis.contains @ np.array([most.get(name, 0.0) for name in basis.names])
    theorem_3 = [
        (float(constant * k / r), 2 * edges)
        for k, r, edges in zip(reads, copies, basis.edges)
        if r and edges
    ]
    if comb(n, 4):
        theorem_3.append((constant / (n**2 - counts["empty4"] / n**2), 0))
    return {
        "read-k, Theorem 1": _Law(theorem_1, "the 4-clique count"),
        "read-k, Theorem 3": _Law(theorem_3, "C(n, 4), for every motif"),
        "Kim-Vu": _Law(kim_vu, "the 4-clique count"),
    }
