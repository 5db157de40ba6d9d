"""From raw counts to motifs and orbits. Every engine ends here.

These are equations (12) to (17) of "Distributed Estimation of Graph 4-Profiles" (Elenberg,
Shanmugam, Borokhovich, Dimakis), rearranged so that each gives one non-induced count. The
catalog's matrices then solve for the induced ones, which is the last step of its Algorithm 1.

Raw counts are named columns, all non-induced. Per vertex: ``degree``, the ``PIVOT_SUMS``, the
``SECOND_PIVOT_SUMS``, ``clique4``, ``cycle4`` and ``diamond_rim``. Per edge: those three,
``triangle``, ``paw_rim``, and the ``END_COLUMNS`` of each end, such as ``low_degree``.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import comb

import numpy as np
import pyarrow as pa

from motif_lib.catalog import EDGE_ORBITS, VERTEX_ORBITS, Basis, motif_basis, orbit_basis
from motif_lib.engines.runner import Need
from motif_lib.kernels.pivots import apply_in_place
from motif_lib.table import WIDE

Columns = Mapping[str, np.ndarray]

PIVOT_SUMS = ("wedge_end", "star4_leaf", "twice_triangles", "diamond_hub", "paw_rim")
SECOND_PIVOT_SUMS = {"around_wedge_end": "wedge_end", "around_twice_triangles": "twice_triangles"}
END_COLUMNS = ("degree", "wedge_end", "twice_triangles")

# These grow with the cube of n or of a degree, or with n times m. The others stay below
# 2 m times the largest degree.
WIDE_ORBITS = {"star4_center"} | {
    orbit.name for orbit in VERTEX_ORBITS if orbit.motif.size == 4 and not orbit.motif.connected
}
_INVERSE_OF_THREE = np.int64(pow(3, -1, 2**64) - 2**64)


@dataclass(frozen=True)
class Request:
    """What an exact profile is asked for."""

    size: int = 4
    per_vertex: bool = False
    per_edge: bool = False
    induced: bool = True

    @property
    def needs_pivots(self) -> bool:
        return self.size == 4 or self.per_vertex or self.per_edge

    @property
    def needs_rims(self) -> bool:
        return self.size == 4 and (self.per_vertex or self.per_edge)

    @property
    def need(self) -> Need:
        tables = self.needs_rims + (self.size == 4 and self.per_vertex) + self.per_edge
        return Need(28 if self.per_edge else 4, 48 if self.per_vertex else 24, 6 + tables)

    @property
    def motifs(self) -> Basis:
        return motif_basis(*range(3, self.size + 1))

    @property
    def vertex_orbits(self) -> Basis:
        return orbit_basis(VERTEX_ORBITS, self.size)

    @property
    def edge_orbits(self) -> Basis:
        return orbit_basis(EDGE_ORBITS, self.size)

    def vertex_fields(self) -> list[pa.Field]:
        names = ("degree", *self.vertex_orbits.names)
        return [pa.field(name, WIDE if name in WIDE_ORBITS else pa.int64()) for name in names]

    def edge_fields(self) -> list[pa.Field]:
        return [pa.field(name, pa.int64()) for name in self.edge_orbits.names]


def pivot_terms(degrees: np.ndarray, triangles: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """What each edge adds to the ``PIVOT_SUMS`` of one end, given the degree of the other."""
    yield "wedge_end", degrees - 1
    yield "star4_leaf", _choose2(degrees - 1)
    yield "twice_triangles", triangles
    yield "diamond_hub", _choose2(triangles)
    yield "paw_rim", triangles * (degrees - 2)


def exact_sum(values: np.ndarray) -> int:
    """The sum of fewer than 2^31 int64s, however large."""
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def count_stars(degrees: np.ndarray, leaves: int) -> int:
    distinct, times = np.unique(degrees, return_counts=True)
    return sum(comb(d, leaves) * k for d, k in zip(distinct.tolist(), times.tolist()))


def vertex_totals(raw: Columns) -> Counter[str]:
    """What these vertices add to the sums behind the global counts."""
    d = raw["degree"]
    totals = Counter(vertices=len(d), degrees=exact_sum(d), wedges=exact_sum(_choose2(d)))
    if "twice_triangles" in raw:
        totals.update(
            stars=count_stars(d, 3),
            twice_walks=exact_sum((d - 1) * raw["wedge_end"]),
            twice_paws=exact_sum((d - 2) * raw["twice_triangles"]),
            twice_diamonds=exact_sum(raw["diamond_hub"]),
        )
    return totals


def global_counts(totals: Mapping[str, int], request: Request) -> dict[str, int]:
    """``totals`` holds the ``vertex_totals``, and the triangles, cycles and cliques found."""
    n, m = totals["vertices"], totals["degrees"] // 2
    wedges, triangles = totals["wedges"], totals["triangles"]
    counts = {"empty3": comb(n, 3), "edge3": m * (n - 2), "wedge": wedges, "triangle": triangles}
    if request.size == 4:
        counts |= {
            "empty4": comb(n, 4),
            "edge4": m * comb(max(n - 2, 0), 2),
            "matching4": comb(m, 2) - wedges,
            "wedge4": wedges * (n - 3),
            "path4": totals["twice_walks"] // 2 - 3 * triangles,
            "triangle4": triangles * (n - 3),
            "star4": totals["stars"],
            "cycle4": totals["cycles"],
            "paw": totals["twice_paws"] // 2,
            "diamond": totals["twice_diamonds"] // 2,
            "clique4": totals["cliques"],
        }
    basis = request.motifs
    values = np.array([counts[name] for name in basis.names], dtype=object)
    if request.induced:
        values = basis.to_induced.astype(object) @ values
    return dict(zip(basis.names, values))


def _choose2(x: np.ndarray) -> np.ndarray:
    return x * (x - 1) / 2 if x.dtype.kind == "f" else x * (x - 1) >> 1


def _choose3(x: np.ndarray) -> np.ndarray:
    thrice = _choose2(x) * (x - 2)
    return thrice / 3 if x.dtype.kind == "f" else thrice * _INVERSE_OF_THREE


def _vertex_equations(raw: Columns, totals: Mapping[str, int], size: int) -> Columns:
    d, wedge_end = raw["degree"], raw["wedge_end"]
    n, m, all_wedges, all_triangles = (
        np.array([value], d.dtype)
        for value in (
            totals["vertices"],
            totals["degrees"] // 2,
            totals["wedges"],
            totals["triangles"],
        )
    )
    triangles, wedge_center = raw["twice_triangles"] // 2, _choose2(d)
    counts = {
        "wedge_end": wedge_end,
        "wedge_center": wedge_center,
        "triangle": triangles,
        "empty3": _choose2(n - 1),
        "edge3_isolated": m - d,
        "edge3_end": d * (n - 2),
    }
    if size == 3:
        return counts
    return {
        **raw,
        **counts,
        "path4_end": raw["around_wedge_end"] - 2 * (wedge_center + triangles),
        "path4_middle": (d - 1) * wedge_end - 2 * triangles,
        "star4_center": _choose3(d),
        "paw_tail": raw["around_twice_triangles"] // 2 - 2 * triangles,
        "paw_hub": triangles * (d - 2),
        "empty4": _choose3(n - 1),
        "edge4_isolated": (m - d) * (n - 3),
        "edge4_end": d * _choose2(n - 2),
        "matching4": d * (m - d) - wedge_end,
        "wedge4_isolated": all_wedges - wedge_end - wedge_center,
        "wedge4_end": wedge_end * (n - 3),
        "wedge4_center": wedge_center * (n - 3),
        "triangle4_isolated": all_triangles - triangles,
        "triangle4_member": triangles * (n - 3),
    }


def _edge_equations(raw: Columns, size: int) -> Columns:
    t, low, high = raw["triangle"], raw["low_degree"] - 1, raw["high_degree"] - 1
    if size == 3:
        return {"wedge": low + high, "triangle": t}
    return {
        **raw,
        "wedge": low + high,
        "path4_end": raw["low_wedge_end"] + raw["high_wedge_end"] - low - high - 2 * t,
        "path4_middle": low * high - t,
        "star4": _choose2(low) + _choose2(high),
        "paw_tail": (raw["low_twice_triangles"] + raw["high_twice_triangles"]) // 2 - 2 * t,
        "paw_spoke": t * (low + high - 2),
        "diamond_chord": _choose2(t),
    }


def _solve(counts: Columns, basis: Basis, induced: bool) -> np.ndarray:
    rows = np.empty((len(basis.names), len(counts["triangle"])), counts["triangle"].dtype)
    for row, name in zip(rows, basis.names):
        row[:] = counts[name]
    if induced:
        apply_in_place(basis.to_induced, np.argsort(basis.edges), rows)
    return rows


def _column(low: np.ndarray, kind: pa.DataType, rough: np.ndarray | None = None) -> pa.Array:
    """``low`` is right modulo 2^64; ``rough``, the count in floats, says how often it wrapped."""
    if kind == WIDE:
        words = np.empty((len(low), 2), np.int64)
        words[:, 0] = low
        words[:, 1] = 0 if rough is None else np.rint((rough - low) / 2.0**64) + (low >> 63)
        return pa.Array.from_buffers(kind, len(low), [None, pa.py_buffer(words)])
    return pa.Array.from_buffers(kind, len(low), [None, pa.py_buffer(low)])


def vertex_columns(raw: Columns, totals: Mapping[str, int], request: Request) -> list[pa.Array]:
    """The columns of ``request.vertex_fields()``."""

    def solve(kind: type) -> np.ndarray:
        typed: Columns = {name: values.astype(kind, copy=False) for name, values in raw.items()}
        counts = _vertex_equations(typed, totals, request.size)
        return _solve(counts, request.vertex_orbits, request.induced)

    rows = solve(np.int64)
    # No motif has more than 6 non-induced copies of an orbit.
    may_wrap = request.size == 4 and 6 * comb(totals["vertices"], 3) >= 2**63
    rough = solve(np.float64) if may_wrap else [None] * len(rows)
    fields = request.vertex_fields()[1:]
    orbits = (_column(low, field.type, r) for low, field, r in zip(rows, fields, rough))
    return [_column(np.ascontiguousarray(raw["degree"]), pa.int64()), *orbits]


def connected_orbits(raw: Columns, totals: Mapping[str, int]) -> Columns:
    """The induced connected orbits as plain arrays. ``star4_center`` is a float, to be safe."""
    basis = orbit_basis(tuple(orbit for orbit in VERTEX_ORBITS if orbit.motif.connected), 4)
    orbits = dict(zip(basis.names, _solve(_vertex_equations(raw, totals, 4), basis, True)))
    d, center = raw["degree"], orbits["star4_center"]
    # It wraps only where the stars are so many that the few others within them do not matter.
    return {
        **orbits,
        "degree": d,
        "star4_center": np.where(d < 3_000_000, center, _choose3(d * 1.0)),
    }


def edge_columns(raw: Columns, request: Request) -> list[pa.Array]:
    """The columns of ``request.edge_fields()``."""
    rows = _solve(_edge_equations(raw, request.size), request.edge_orbits, request.induced)
    return [_column(row, pa.int64()) for row in rows]
