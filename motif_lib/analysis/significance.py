"""Motif counts against graphs of the same degrees (Milo et al., "Superfamilies of Evolved and
Designed Networks")."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from motif_lib.analysis.models.model import small_seed
from motif_lib.catalog.motifs import MOTIFS
from motif_lib.engines.threads import Threads
from motif_lib.kernels.csr import Csr, build_csr
from motif_lib.kernels.structure import rewire
from motif_lib.methods.exact.equations import global_counts
from motif_lib.methods.exact.family import Request
from motif_lib.methods.exact.tasks import raw_counts


def rewired(csr: Csr, swaps_per_edge: int, key: Sequence[int]) -> Csr:
    # The degrees stay, and so does the ranking.
    return build_csr(
        np.arange(csr.n, dtype=np.uint32), *rewire(csr, swaps_per_edge * csr.m, small_seed(*key))
    )


def rewired_counts(
    request: Request, swaps_per_edge: int, csr: Csr, key: Sequence[int]
) -> dict[str, int]:
    totals = raw_counts(rewired(csr, swaps_per_edge, key), request.passes, Threads(1)).totals
    return global_counts(totals, request)


def scores(observed: Mapping[str, int], nulls: Sequence[Mapping[str, int]]) -> list[dict[str, Any]]:
    """A motif whose count never varies has no z-score, unless it equals the observed one."""
    rows: list[dict[str, Any]] = []
    for name, count in observed.items():
        if MOTIFS[name].connected:
            # Differences first: a hub's stars can be too many for a float to tell apart.
            excess = np.array([float(count - null[name]) for null in nulls])
            mean, spread = float(excess.mean()), float(excess.std(ddof=1))
            rows.append(
                {
                    "motif": name,
                    "size": MOTIFS[name].size,
                    "count": count,
                    "null_mean": count - mean,
                    "null_std": spread,
                    "z": mean / spread if spread else None if mean else 0.0,
                    "p_over": (1 + int((excess <= 0).sum())) / (1 + len(nulls)),
                    "p_under": (1 + int((excess >= 0).sum())) / (1 + len(nulls)),
                }
            )
    for row in rows:
        length = float(np.linalg.norm([r["z"] or 0 for r in rows if r["size"] == row["size"]]))
        row["profile"] = row["z"] and row["z"] / length
    return rows
