"""Run the 4-vertex passes, and then the three further ones, as tasks."""

import logging
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from motif_lib.engines.runner import Runner, roots_of
from motif_lib.kernels.csr import Csr, edges_to_slots
from motif_lib.kernels.five.cycles import CYCLE_COLUMNS, count_cycles, cycle_costs
from motif_lib.kernels.five.pairs import PAIR_COLUMNS, count_pairs, pair_costs
from motif_lib.kernels.five.triangles import TRIANGLE_COLUMNS, attached_vertices, weigh_triangles
from motif_lib.kernels.triangles import scratch_for, triangle_costs
from motif_lib.methods.exact import tasks
from motif_lib.methods.exact.four import FOUR
from motif_lib.methods.exact.pivots import Columns, Starts
from motif_lib.spelling import command

log = logging.getLogger(__name__)

STEPS_PER_SECOND = 5e8  # on one core
_LONG_SECONDS = 1800
# Each is the sum, over a vertex's triangles, of a weight on the opposite edge.
_WEIGHED = (
    "bull_top",
    "kite_far",
    "dart_rim",
    "book_page",
    "house_roof",
    "gem_end",
    "hatted_clique_hat",
)


Kind = type[Any]  # np.int64 or np.float64


class Smaller(NamedTuple):
    """What the 4-vertex passes found, and the work that is left at each root."""

    raw: tasks.RawCounts
    costs: list[np.ndarray]


def root_costs(csr: Csr) -> list[np.ndarray]:
    """The steps at each root in each of the three passes, but for the 5-cliques."""
    return [pair_costs(csr), cycle_costs(csr), 2.0 * triangle_costs(csr)]


def count_smaller(csr: Csr, runner: Runner, starts: Starts) -> Smaller:
    raw = tasks.raw_counts(csr, FOUR.passes(per_vertex=True, per_edge=True), runner, starts)
    costs, higher = root_costs(csr), np.diff(csr.edge_start)
    # Of a vertex's 4-cliques, about this share has all its other vertices above it.
    rooted = raw.per_vertex["clique4"] * (higher / np.maximum(csr.degrees, 1)) ** 3
    costs[2] += rooted * (2 + higher / 64)
    seconds = sum(each.sum() for each in costs) / STEPS_PER_SECOND / runner.most_workers
    if seconds > _LONG_SECONDS:
        log.warning(
            "the exact 5-vertex count will take about %.1f hours. %s is much quicker",
            *(seconds / 3600, command("sample")),
        )
    return Smaller(raw, costs)


def _weights(csr: Csr, edge: Columns, kind: Kind) -> np.ndarray:
    """In the order of ``_WEIGHED``."""
    low, high = (csr.degrees.astype(kind)[end] for end in csr.edge_ends())
    t = edge["triangle"].astype(kind)
    known = [edge[name] for name in ("cycle4", "diamond_rim", "clique4")]
    return np.column_stack([low * high, edge["paw_rim"], t * (low + high), t * t, *known])


def _task(
    rows: int,
    csr: Csr,
    by_edge: np.ndarray,
    by_slot: np.ndarray,
    weights: np.ndarray,
    shares: tuple,
) -> Columns:
    pair_roots, cycle_roots, triangle_roots = map(roots_of, shares)
    widths = len(PAIR_COLUMNS), len(CYCLE_COLUMNS), len(TRIANGLE_COLUMNS) + len(_WEIGHED)
    pairs, cycles, triangles = (np.zeros((rows, width), weights.dtype) for width in widths)
    tails = np.zeros(csr.m + 1 if rows > 1 else 0, np.int64)
    count_pairs(csr, pair_roots, pairs)
    count_cycles(csr, cycle_roots, by_slot, cycles)
    weigh_triangles(csr, triangle_roots, scratch_for(csr), by_edge, weights, triangles, tails)
    if rows > 1:
        triangles[:, 0] -= attached_vertices(csr, tails)
    return {"pairs": pairs, "cycles": cycles, "triangles": triangles}


def run_passes(csr: Csr, smaller: Smaller, per_vertex: bool, kind: Kind, runner: Runner) -> Columns:
    """By the orbit that each column measures. Without ``per_vertex``, some have their total."""
    rows, edge = csr.n if per_vertex else 1, smaller.raw.per_edge
    weights = _weights(csr, edge, kind) if per_vertex else np.empty((0, len(_WEIGHED)), kind)
    by_edge = edge["triangle"]
    by_slot = edges_to_slots(csr, by_edge, by_edge) if per_vertex else np.empty(0, np.int32)
    size = 2 * csr.m + 25 * rows + 4 * csr.n
    each_pass = (tasks.deal(costs, size, runner) for costs in smaller.costs)
    shares = list(zip_longest(*each_pass, fillvalue=tasks.NO_ROOTS))
    shared = [csr, by_edge, by_slot, weights]
    found = runner.sum("5-vertex motifs", partial(_task, max(rows, 1)), shared, shares)

    columns = dict(zip(PAIR_COLUMNS, found["pairs"][:rows].T))
    columns |= zip((*TRIANGLE_COLUMNS, *_WEIGHED), found["triangles"][:rows].T)
    cycles = dict(zip(CYCLE_COLUMNS, found["cycles"][:rows].T))
    return columns | cycles | {"cycle5": columns["cycle5"] + cycles["cycle5"]}
