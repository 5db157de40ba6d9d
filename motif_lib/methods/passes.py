"""The three passes that do real work, each filling only what a request needs."""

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
from motif_lib.methods.equations import Request


def _zeros(length: int, wanted: bool = True, kind: type = np.int64) -> np.ndarray:
    return np.zeros(length if wanted else 0, kind)


def triangles(csr: Csr, roots: np.ndarray, request: Request) -> TriangleCounts:
    cliques = request.size == 4
    out = TriangleCounts(
        _zeros(2),
        _zeros(csr.m, request.needs_pivots, np.int32),
        _zeros(csr.n, cliques and request.per_vertex),
        _zeros(csr.m, cliques and request.per_edge),
    )
    count_triangles(csr, roots, scratch_for(csr), cliques, out)
    return out


def rims(
    csr: Csr, roots: np.ndarray, triangles: np.ndarray, degrees: np.ndarray, request: Request
) -> RimCounts:
    per_edge = (_zeros(csr.m, request.per_edge) for _ in range(2))
    out = RimCounts(_zeros(csr.n, request.per_vertex), *per_edge)
    count_rims(csr, roots, scratch_for(csr), triangles, degrees, out)
    return out


def cycles(first: Hops, second: Hops, roots: np.ndarray, request: Request) -> CycleCounts:
    """Where both hops walk the same lists, their credits go to one array."""
    per_edge = request.size == 4 and request.per_edge
    per_first = _zeros(len(first.indices), per_edge)
    same = first.indices is second.indices
    out = CycleCounts(
        _zeros(1),
        _zeros(len(second.start), request.size == 4 and request.per_vertex),
        per_first,
        per_first if same else _zeros(len(second.indices), per_edge),
    )
    if request.needs_rims:
        credit_cycles(first, second, roots, out)
    elif len(roots):
        out.total[0] = total_cycles(first, second, roots)
    return out
