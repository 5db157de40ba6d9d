"""The three passes that do real work, each filling only what a request needs."""

from typing import NamedTuple

import numpy as np

from motif_lib.kernels.csr import Csr
from motif_lib.kernels.cycles import CycleCounts, Hops, credit_cycles, total_cycles
from motif_lib.kernels.triangles import (
    RimCounts,
    TriangleCounts,
    count_rims,
    count_triangles,
    scratch_for,
)


class Passes(NamedTuple):
    """What a request needs beside the triangles, which are always counted."""

    per_vertex: bool
    per_edge: bool
    pivots: bool = False  # the triangles on each edge, and the sums over each vertex's edges
    cliques: bool = False  # of 4 vertices
    cycles: bool = False  # of 4 vertices
    rims: bool = False  # of diamonds and paws, by a second pass over the triangles
    second_pivots: bool = False  # the sums of the neighbours' pivots


def _zeros(length: int, is_wanted: bool = True, kind: type = np.int64) -> np.ndarray:
    return np.zeros(length if is_wanted else 0, kind)


def triangles(csr: Csr, roots: np.ndarray, wanted: Passes) -> TriangleCounts:
    out = TriangleCounts(
        _zeros(2),
        _zeros(csr.m, wanted.pivots, np.int32),
        _zeros(csr.n, wanted.cliques and wanted.per_vertex),
        _zeros(csr.m, wanted.cliques and wanted.per_edge),
    )
    count_triangles(csr, roots, scratch_for(csr), wanted.cliques, out)
    return out


def rims(
    csr: Csr, roots: np.ndarray, triangles: np.ndarray, degrees: np.ndarray, wanted: Passes
) -> RimCounts:
    per_edge = (_zeros(csr.m, wanted.per_edge) for _ in range(2))
    out = RimCounts(_zeros(csr.n, wanted.per_vertex), *per_edge)
    count_rims(csr, roots, scratch_for(csr), triangles, degrees, out)
    return out


def cycles(first: Hops, second: Hops, roots: np.ndarray, wanted: Passes) -> CycleCounts:
    """Where both hops walk the same lists, their credits go to one array."""
    per_edge = wanted.cycles and wanted.per_edge
    per_first = _zeros(len(first.indices), per_edge)
    same = first.indices is second.indices
    out = CycleCounts(
        _zeros(1),
        _zeros(len(second.start), wanted.cycles and wanted.per_vertex),
        per_first,
        per_first if same else _zeros(len(second.indices), per_edge),
    )
    if wanted.cycles and (wanted.per_vertex or wanted.per_edge):
        credit_cycles(first, second, roots, out)
    elif len(roots):
        out.total[0] = total_cycles(first, second, roots)
    return out
