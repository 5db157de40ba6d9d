"""The exact profile of a graph in memory, as tasks for the local or the broadcast engine."""

from collections.abc import Callable
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.engines.local import Threads
from motif_lib.engines.runner import Runner, balanced_shares, roots_of
from motif_lib.graph.ids import integers
from motif_lib.graph.memory import Graph
from motif_lib.kernels.csr import Csr
from motif_lib.kernels.cycles import cycle_costs, hops_of, slots_to_edges
from motif_lib.kernels.pivots import neighbour_sums, pivot_sums
from motif_lib.kernels.triangles import triangle_costs
from motif_lib.methods import equations, passes
from motif_lib.methods.equations import Request
from motif_lib.table import Table

# Below this many steps, a second task costs more than it saves.
SMALL_WORK = 200_000


class Profile(NamedTuple):
    counts: dict[str, int]
    tables: dict[str, Table]


class RawCounts(NamedTuple):
    """Inputs of the equations, in the order of the ``Csr``."""

    totals: dict[str, int]
    per_vertex: dict[str, np.ndarray]
    per_edge: dict[str, np.ndarray]


def profile(graph: Graph, request: Request, runner: Runner) -> Profile:
    raw = raw_counts(graph.csr, request, runner)
    tables = {}
    if request.per_vertex:
        tables["vertices"] = Table(_vertex_table(graph, raw, request))
    if request.per_edge:
        tables["edges"] = Table(_edge_table(graph, raw, request))
    return Profile(equations.global_counts(raw.totals, request), tables)


def raw_counts(csr: Csr, request: Request, runner: Runner) -> RawCounts:
    # On a sparsified graph even these passes count, so they run side by side.
    estimators = [triangle_costs, *([cycle_costs] if request.size == 4 else [])]
    threads = Threads(1 if csr.m < SMALL_WORK else runner.workers)
    triangle_shares, *more = threads.map("", _shares, [csr, runner.workers], estimators)
    cycle_shares = more[0] if more else []
    # One round for both: on Spark, a round costs more than a small graph's counting.
    pairs = list(zip_longest(triangle_shares, cycle_shares, fillvalue=np.zeros((1, 2), np.int64)))
    step = "triangles, cliques and cycles" if request.size == 4 else "triangles"
    found, triangles, vertex_cliques, edge_cliques, cycles, vertex_cycles, slot_cycles = runner.sum(
        step, partial(_first_round, request), [csr], pairs
    )

    vertex = {"degree": csr.degrees}
    if request.needs_pivots:
        vertex |= zip(equations.PIVOT_SUMS, pivot_sums(csr, triangles))
    totals = {
        **equations.vertex_totals(vertex),
        "triangles": int(found[0]),
        "cliques": int(found[1]),
        "cycles": int(cycles[0]),
    }
    edge = {"triangle": triangles}
    if request.needs_rims:
        vertex_rims, edge_diamonds, edge_paws = runner.sum(
            "diamond rims", partial(_second_round, request), [csr, triangles], triangle_shares
        )
        if request.per_vertex:
            vertex |= {"clique4": vertex_cliques, "cycle4": vertex_cycles}
            vertex["diamond_rim"] = vertex_rims
            for name, source in equations.SECOND_PIVOT_SUMS.items():
                vertex[name] = neighbour_sums(csr, np.ascontiguousarray(vertex[source]))
        if request.per_edge:
            edge |= {"clique4": edge_cliques, "cycle4": slots_to_edges(csr, slot_cycles)}
            edge |= {"diamond_rim": edge_diamonds, "paw_rim": edge_paws}
    return RawCounts(totals, vertex, edge)


def _shares(csr: Csr, workers: int, estimate: Callable[[Csr], np.ndarray]) -> list[np.ndarray]:
    costs = estimate(csr)
    work = int(costs.sum())
    if work < SMALL_WORK:
        return balanced_shares(costs, 1)
    # Each task fills arrays as large as the graph, so it must have far more to do than that.
    turns = min(max(work // (100 * workers * (csr.m + csr.n)), 1), 16)
    return balanced_shares(costs, workers * turns)


def _first_round(
    request: Request, csr: Csr, shares: tuple[np.ndarray, np.ndarray]
) -> tuple[np.ndarray, ...]:
    triangle_roots, cycle_roots = map(roots_of, shares)
    cycles = passes.cycles(*hops_of(csr), cycle_roots, request)
    return (*passes.triangles(csr, triangle_roots, request), *cycles[:3])


def _second_round(
    request: Request, csr: Csr, triangles: np.ndarray, share: np.ndarray
) -> tuple[np.ndarray, ...]:
    return passes.rims(csr, roots_of(share), triangles, csr.degrees, request)


def _vertex_table(graph: Graph, raw: RawCounts, request: Request) -> pa.Table:
    rank = graph.rank.astype(np.intp)
    by_id = {name: values[rank] for name, values in raw.per_vertex.items()}
    columns = equations.vertex_columns(by_id, raw.totals, request)
    schema = pa.schema([("id", graph.ids.type), *request.vertex_fields()])
    return pa.Table.from_arrays([graph.ids, *columns], schema=schema)


def _edge_table(graph: Graph, raw: RawCounts, request: Request) -> pa.Table:
    src, dst = graph.edge_positions()
    order = np.argsort(src.astype(np.int64) << 32 | dst)
    by_id = {name: values[order].astype(np.int64) for name, values in raw.per_edge.items()}
    for side, ends in zip(("low", "high"), graph.csr.edge_ends()):
        by_id |= {
            f"{side}_{name}": raw.per_vertex[name][ends[order]] for name in equations.END_COLUMNS
        }
    ids = [graph.ids.take(integers(ends[order])) for ends in (src, dst)]
    schema = pa.schema([("src", graph.ids.type), ("dst", graph.ids.type), *request.edge_fields()])
    return pa.Table.from_arrays([*ids, *equations.edge_columns(by_id, request)], schema=schema)
