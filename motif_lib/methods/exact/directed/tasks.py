"""Directed motifs of a graph in memory, as tasks for the local or the broadcast engine."""

from collections import Counter
from functools import partial
from itertools import zip_longest

import numpy as np

from motif_lib.engines.runner import Runner, roots_of
from motif_lib.graph.memory import Ranked
from motif_lib.kernels import directed
from motif_lib.kernels.csr import Csr
from motif_lib.kernels.cycles import cycle_costs
from motif_lib.kernels.triangles import scratch_for, triangle_costs
from motif_lib.methods.exact.directed import equations
from motif_lib.methods.exact.directed.equations import TRIANGLE, WALKS, copies_of
from motif_lib.methods.exact.family import Counted, Request
from motif_lib.methods.exact.pivots import Columns
from motif_lib.methods.exact.tasks import NO_ROOTS, deal

_FIRST_SIZE = 3


def _task(
    size: int, on_edges: bool, csr: Csr, states: np.ndarray, kinds: np.ndarray, shares: tuple
) -> Columns:
    triangle_roots, cycle_roots = map(roots_of, shares)
    triangles, cycles = np.zeros(3**3, np.int64), np.zeros((9, 9), np.int64)
    cliques = np.zeros(3**6 * (size > _FIRST_SIZE), np.int64)
    per_edge = np.zeros((csr.m * on_edges, 9), np.int32)
    scratch = scratch_for(csr)
    directed.count_triangles(csr, triangle_roots, scratch, states, triangles, per_edge, cliques)
    if len(cycle_roots):
        directed.count_cycles(csr, cycle_roots, kinds, cycles)
    return {"triangles": triangles, "per_edge": per_edge, "cliques": cliques, "cycles": cycles}


def count(graph: Ranked, request: Request, runner: Runner) -> Counted:
    (csr, states), size = graph, request.family.size
    assert states is not None
    has_four, degrees = size > _FIRST_SIZE, directed.kind_degrees(csr, states)
    on_edges = has_four or request.per_vertex
    filled = csr.n + 2 * csr.m * on_edges
    triangle_shares = deal(2 * triangle_costs(csr), filled, runner)
    cycle_shares = deal(2 * cycle_costs(csr), filled, runner) if has_four else []
    shares = list(zip_longest(triangle_shares, cycle_shares, fillvalue=NO_ROOTS))
    kinds = directed.slot_kinds(csr, states) if has_four else states[:0]
    task = partial(_task, size, on_edges)
    found = runner.sum("directed motifs", task, [csr, states, kinds], shares)

    totals = equations.vertex_totals(degrees) + copies_of(3, TRIANGLE, found["triangles"])
    counts = equations.triad_census(totals)
    if has_four:
        counts |= equations.induced_counts(4, _four_vertex_copies(csr, states, degrees, found))
    if not request.per_vertex:
        return Counted(counts)
    columns = equations.triangle_columns()[0]
    sums = directed.vertex_sums(csr, states, degrees, found["per_edge"], columns)
    sums[:, WALKS:] >>= 1
    return Counted(counts, lambda some: equations.vertex_columns(degrees[some], sums[some]))


def _four_vertex_copies(
    csr: Csr, states: np.ndarray, degrees: np.ndarray, found: Columns
) -> Counter[str]:
    paths, paws, diamonds = directed.count_on_edges(csr, states, degrees, found["per_edge"])
    # Each paw is counted from two edges of its triangle, which may be in different halves.
    twice_paws = copies_of(4, (*TRIANGLE, (0, 3)), paws[0]) + copies_of(
        4, (*TRIANGLE, (1, 3)), paws[1]
    )
    return (
        equations.star_copies(degrees, 3)
        + copies_of(4, ((0, 1), (0, 2), (1, 3)), paths)
        + Counter({name: twice // 2 for name, twice in twice_paws.items()})
        + copies_of(4, ((0, 1), (1, 3), (0, 2), (2, 3)), found["cycles"], 2)
        + copies_of(4, (*TRIANGLE, (0, 3), (1, 3)), diamonds, 2)
        + copies_of(4, (*TRIANGLE, (1, 3), (2, 3), (0, 3)), found["cliques"])
    )
