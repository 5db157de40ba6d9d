"""The three passes that do real work, each filling only what a request needs."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from motif_lib.kernels.ahead import FirstCalls
from motif_lib.kernels.csr import Csr, csr_of_size
from motif_lib.kernels.cycles import (
    CycleCounts,
    Hops,
    count_cycles,
    cycle_costs,
    histogram_for,
    hops_of,
)
from motif_lib.kernels.listing import scratch_for
from motif_lib.kernels.pivots import add_pivots, pivot_sums
from motif_lib.kernels.triangles import (
    RimCounts,
    TriangleCounts,
    count_rims,
    count_triangles,
    triangle_costs,
)

Share = Iterable[np.ndarray]  # of the roots, as ranges (start, stop)
NO_ROOTS = np.zeros((1, 2), np.int64)


class Passes(NamedTuple):
    """What a request needs beside the triangles, which are always counted."""

    per_vertex: bool
    per_edge: bool
    pivots: bool = False  # the triangles on each edge, and the sums over each vertex's edges
    cliques: bool = False  # of 4 vertices
    cycles: bool = False  # of 4 vertices
    rims: bool = False  # of diamonds and paws, by a second pass over the triangles
    second_pivots: bool = False  # the sums of the neighbours' pivots


def _zeros(length: int, is_wanted: bool = True, dtype: type = np.int64) -> np.ndarray:
    return np.zeros(length if is_wanted else 0, dtype)


def triangles(csr: Csr, share: Share, wanted: Passes) -> TriangleCounts:
    out = TriangleCounts(
        _zeros(2),
        _zeros(csr.m, wanted.pivots, np.int32),
        _zeros(csr.n, wanted.cliques and wanted.per_vertex),
        _zeros(csr.m, wanted.cliques and wanted.per_edge),
    )
    scratch = scratch_for(csr)
    for start, stop in share:
        count_triangles(csr, np.arange(start, stop), scratch, wanted.cliques, out)
    return out


def rims(
    csr: Csr, share: Share, triangles: np.ndarray, degrees: np.ndarray, wanted: Passes
) -> RimCounts:
    per_edge = (_zeros(csr.m, wanted.per_edge) for _ in range(2))
    out = RimCounts(_zeros(csr.n, wanted.per_vertex), *per_edge)
    scratch = scratch_for(csr, triangles)
    for start, stop in share:
        count_rims(csr, np.arange(start, stop), scratch, triangles, degrees, out)
    return out


def cycles(first: Hops, second: Hops, share: Share, wanted: Passes) -> CycleCounts:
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
    if wanted.cycles:
        histogram = histogram_for(first)
        for start, stop in share:
            count_cycles(first, second, np.arange(start, stop), histogram, out)
    return out


def _call_small_kernels(csr: Csr) -> None:
    triangle_costs(csr)
    cycle_costs(csr)
    pivot_sums(csr, np.zeros(0, np.int32))


def first_calls(wanted: Passes) -> FirstCalls:
    """On an empty graph, a pass compiles its kernel and does nothing else."""
    csr, roots = csr_of_size(0, 0), NO_ROOTS
    calls: FirstCalls = {count_triangles: partial(triangles, csr, roots, wanted)}
    if wanted.rims:
        calls[count_rims] = partial(rims, csr, roots, np.zeros(0, np.int32), csr.degrees, wanted)
    if wanted.cycles:
        calls[add_pivots] = partial(_call_small_kernels, csr)
        calls[count_cycles] = partial(cycles, *hops_of(csr), roots, wanted)
    return calls
