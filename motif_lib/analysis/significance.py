"""Motif counts against graphs of the same degrees (Milo et al., "Superfamilies of Evolved and
Designed Networks")."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np

from motif_lib.analysis.models.model import small_seed
from motif_lib.catalog.directed import motif_named
from motif_lib.engines.threads import Threads
from motif_lib.graph.memory import Ranked
from motif_lib.kernels.csr import Csr, arcs_of, build_csr, edge_states
from motif_lib.kernels.directed import slot_kinds
from motif_lib.kernels.structure import rewire
from motif_lib.methods.exact.family import Request

# A rewiring is trusted from this many accepted swaps for each edge.
LEAST_SWAPS = 3
_MOST_EFFORT = 100
# Milo et al. add this below a ratio, so that very rare motifs do not stand out.
_EPSILON = 4


def _is_dense(csr: Csr) -> bool:
    return 4 * csr.m > csr.n * (csr.n - 1)


def _complement(csr: Csr) -> Csr:
    """With the ranking reversed, which is again by degree."""
    absent = ~np.tri(csr.n, dtype=np.bool_)
    absent[csr.edge_ends()] = False
    low, high = (end.astype(np.uint32) for end in absent.nonzero())
    return build_csr(np.arange(csr.n, dtype=np.uint32)[::-1].copy(), low, high)


def rewired(graph: Ranked, attempts_per_edge: int, key: Sequence[int]) -> tuple[Ranked, float]:
    """A random graph of the same degrees, and the swaps that were made for each edge.

    A dense graph refuses nearly every swap. If it is undirected, its missing edges are swapped
    instead, which draws from the same graphs.
    """
    csr, states = graph
    if states is None and _is_dense(csr):
        missing, share = rewired(Ranked(_complement(csr)), attempts_per_edge, key)
        return Ranked(_complement(missing.csr)), share
    kinds = np.empty(0, np.uint8) if states is None else slot_kinds(csr, states)
    src, dst, slots, swaps = rewire(csr, kinds, attempts_per_edge * csr.m, small_seed(*key))
    # The degrees stay, and so does the ranking.
    csr = build_csr(rank := np.arange(csr.n, dtype=np.uint32), src, dst)
    if states is not None:
        states = edge_states(csr, rank, *arcs_of(src, dst, kinds[slots] + 1))
    return Ranked(csr, states), swaps / max(csr.m, 1)


def attempts_needed(graph: Ranked, swaps_per_edge: int, seed: int) -> int:
    """For each edge, so that at least half of ``swaps_per_edge`` are accepted.

    It is fixed by trial runs: stopping at a number of accepted swaps would favour the graphs that
    accept many.
    """
    attempts, most = swaps_per_edge, _MOST_EFFORT * swaps_per_edge
    while attempts < most:
        _, swaps = rewired(graph, attempts, (seed, attempts, 1))
        if 2 * swaps >= swaps_per_edge or (swaps == 0 and attempts * graph.csr.m >= 10**6):
            break
        attempts = min(
            ceil(attempts * swaps_per_edge / max(1.5 * swaps, swaps_per_edge / 10)), most
        )
    return attempts


def rewired_counts(
    request: Request, attempts_per_edge: int, graph: Ranked, key: Sequence[int]
) -> tuple[dict[str, int], float]:
    graph, swaps = rewired(graph, attempts_per_edge, key)
    return request.family.count(graph, request, Threads(1)).counts, swaps


def scores(observed: Mapping[str, int], nulls: Sequence[Mapping[str, int]]) -> list[dict[str, Any]]:
    """A count that never varies gets the z-score of one that a single rewiring changed by one."""
    rows: list[dict[str, Any]] = []
    for name, count in observed.items():
        if (motif := motif_named(name)) and motif.connected:
            # Differences first: a hub's stars can be too many for a float to tell apart.
            excess = np.array([float(count - null[name]) for null in nulls])
            mean = float(excess.mean())
            spread = float(excess.std(ddof=1)) if np.ptp(excess) else 0.0
            rows.append(
                {
                    "motif": name,
                    "size": motif.size,
                    "count": count,
                    "null_mean": count - mean,
                    "null_std": spread,
                    "z": mean / (spread or len(nulls) ** -0.5),
                    "p_over": (1 + int((excess <= 0).sum())) / (1 + len(nulls)),
                    "p_under": (1 + int((excess >= 0).sum())) / (1 + len(nulls)),
                }
            )
    z_profile = _by_size_to_length_one(rows, [row["z"] for row in rows])
    return [
        row | {"profile": z, "ratio_profile": ratio, "q_value": q}
        for row, z, ratio, q in zip(rows, z_profile, ratio_profile(rows), q_values(rows))
    ]


def is_tested(row: Mapping[str, Any]) -> bool:
    """A count that is the same in the graph and in all its rewirings is no test."""
    return min(row["p_over"], row["p_under"]) < 1


def q_values(rows: Sequence[Mapping[str, Any]]) -> list[float]:
    """Two-sided p-values, corrected for the motifs of each size by Benjamini and Hochberg."""
    from scipy.stats import false_discovery_control

    found = np.ones(len(rows))
    for size in {row["size"] for row in rows}:
        if tested := [k for k, row in enumerate(rows) if row["size"] == size and is_tested(row)]:
            p = [min(2 * min(rows[k]["p_over"], rows[k]["p_under"]), 1) for k in tested]
            found[tested] = false_discovery_control(p)
    return found.tolist()


def ratio_profile(rows: Sequence[Mapping[str, Any]]) -> list[float]:
    """The subgraph ratio profile. Unlike z-scores, it does not grow with the graph."""
    pairs = ((row["count"], row["null_mean"]) for row in rows)
    return _by_size_to_length_one(rows, [(a - b) / (a + b + _EPSILON) for a, b in pairs])


def _by_size_to_length_one(rows: Sequence[Mapping[str, Any]], values: list[float]) -> list[float]:
    sizes = [row["size"] for row in rows]
    lengths = np.sqrt(np.bincount(sizes, np.square(values)))
    return [value and float(value / lengths[size]) for value, size in zip(values, sizes)]
