"""``profile``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from motif_lib.api.call import Call, start
from motif_lib.api.counts import count_row, warn_of_negative
from motif_lib.api.docs import documented
from motif_lib.api.groups import GroupBy, profile_each
from motif_lib.api.options import CONFIDENCE, READING, RUNNING, WRITING, Options, choose_seed
from motif_lib.engines.engine import Engine
from motif_lib.engines.placed import InEachTask, PlacedGraph
from motif_lib.errors import MotifError, check_fraction, check_integer
from motif_lib.hints import Unpack
from motif_lib.methods.exact.directed.family import TRIADS
from motif_lib.methods.exact.families import family_of_size
from motif_lib.methods.exact.family import Request
from motif_lib.methods.exact.profile import exact_profile
from motif_lib.methods.sparsify.correction import Sparsifier, as_fraction
from motif_lib.methods.sparsify.profile import estimate_profile
from motif_lib.reading.many import listed_graphs
from motif_lib.reading.order import InputRows
from motif_lib.result.counting import ProfileResult
from motif_lib.result.making import keep_input_order
from motif_lib.spelling import command, option
from motif_lib.table import is_in_memory

_REPEATS = 5


@documented([*RUNNING, *READING, *WRITING])
def profile(
    edges: Any,
    *,
    size: int = 4,
    directed: bool = False,
    group_by: GroupBy = None,
    per_vertex: bool = False,
    per_edge: bool = False,
    similar_to: int | str | None = None,
    non_induced: bool = False,
    keep: float = 1,
    repeats: int = _REPEATS,
    confidence: float = CONFIDENCE,
    seed: int | None = None,
    **options: Unpack[Options],
) -> ProfileResult:
    """Count every motif of up to ``size`` vertices, connected or not.

    The method is that of "Distributed Estimation of Graph 4-Profiles" (Elenberg, Shanmugam,
    Borokhovich, Dimakis), with vertices ordered by degree.

    Args:
        {edges}
        size: 3, 4 or 5. The smaller motifs are counted too. Size 5 is exact only, has no
            ``per_edge``, and needs a graph that fits one machine or executor. With ``directed``,
            size 3 gives the 16 triads, and size 4 adds the 199 connected motifs but has no tables.
        {directed}
        group_by: A column, or a list of them. Each of its values is a graph of its own, with a
            row in the table ``groups``. So is each graph of a list or a mapping, and with
            ``"graph"`` each one of a TU, OGB or graph6 collection.
        per_vertex: Also count, for each vertex, how often it takes each place (orbit) in a motif.
        per_edge: The same for each edge.
        similar_to: A vertex. List the ten whose orbits are most like its own, by counting
            ``per_vertex``.
        non_induced: Count a copy of a motif even if its vertices have further edges among them.
        keep: Below 1, keep each edge with this probability, and give unbiased estimates.
        repeats: With ``keep``, how many independent runs are averaged to give the error bars.
        {confidence}
        {seed}
        {options}

    Returns:
        A ``ProfileResult``, with ``counts`` and the tables ``vertices``, ``edges`` and ``groups``.

    Cost:
        The sum over the edges of the smaller degree, plus the 4-cliques divided by 64.
        Size 5 adds some steps for each wedge and each 4-clique.

    Example:
        >>> result = ml.profile([(0, 1), (1, 2), (2, 0), (2, 3)], per_vertex=True)
        >>> result.counts["paw"]
        1
        >>> result.vertices.to_pandas()["triangle"].tolist()
        [1, 1, 1, 0]
        >>> ml.profile([(0, 1), (0, 2), (1, 2)], directed=True).counts["feed-forward loop"]
        1
    """
    per_vertex = bool(per_vertex) or similar_to is not None
    request = Request(family_of_size(size, directed), per_vertex, bool(per_edge), not non_induced)
    sparsifier = Sparsifier(as_fraction(keep), choose_seed(seed))
    check_integer("repeats", repeats, 1, 10_000)
    check_fraction("confidence", confidence)
    given = {"repeats": repeats != _REPEATS, "confidence": confidence != CONFIDENCE}
    unused = [keyword for keyword, on in (given | {"seed": seed is not None}).items() if on]
    if (graphs := listed_graphs(edges)) is not None or group_by is not None:
        for keyword in ["keep"] * (keep < 1) + ["similar_to"] * (similar_to is not None):
            raise MotifError(f"{option(keyword)} is for one graph, and not for groups")
        _refuse_unoffered(request, keep, None)  # a group that fits a task needs no rounds
        return profile_each(edges, graphs, group_by, request, options, unused)
    _refuse_unoffered(request, keep, options.get("engine"))
    if keep < 1 and per_edge:
        raise MotifError(
            f"{option('per_edge')} needs every edge, but {option('keep')} drops some. "
            "Leave out one of the two"
        )

    if per_edge and isinstance(edges, Iterator):
        # It is read twice.
        edges = pa.table(edges) if hasattr(edges, "__arrow_c_stream__") else list(edges)

    has_orbits = (per_vertex or per_edge) and not directed  # as ORCA has them
    with start("profile", options, edges, has_orbits=has_orbits, directed=directed) as call:
        if isinstance(similar_to, str) and call.engine.reading.ignore_case:
            similar_to = similar_to.lower()
        if keep < 1:
            result = _estimate(call, edges, request, sparsifier, repeats, confidence)
            return call.deliver(_with_similar(result, similar_to))
        for keyword in unused:
            call.warnings.no_effect(keyword, f"without {option('keep')} the counts are exact")
        with call.engine.compiling(request.family.first_calls(request)):
            graph = _load(call.engine, edges, request)
        if per_vertex:
            _warn_of_gaps(edges, graph.stats.vertices, call)
        counts, tables = exact_profile(graph, request)
        rows = [count_row(name, count) for name, count in counts.items()]
        facts = {"graph": graph.stats.summary(), "induced": request.induced, "counts": rows}
        result = call.result(ProfileResult, facts, tables)
        if per_edge:
            may_hold = is_in_memory(tables["edges"])
            keep_input_order(result, InputRows(edges, call.engine.reading, may_hold))
        return call.deliver(_with_similar(result, similar_to))


def _refuse_unoffered(request: Request, keep: float, engine: object) -> None:
    family, size = request.family, option("size", request.family.size)
    asked = {
        "per_vertex": request.per_vertex,
        "per_edge": request.per_edge,
        "non_induced": not request.induced,
        "keep": keep < 1,
        "graphframes": engine == "graphframes",
    }
    for name in (name for name in asked if asked[name] and name not in family.offers):
        wish = option("engine", name) if name == engine else option(name)
        if name == "per_edge" and not family.directed:
            raise MotifError(f"{wish} is not offered with {size}: pass {option('size', 4)}")
        if not family.directed:
            advice = (
                f"or for a graph too large to count exactly, use {command('sample')} with {size}"
            )
            raise MotifError(f"{wish} is not offered with {size}. Drop it, {advice}")
        if name in TRIADS.offers:
            raise MotifError(
                f"{wish} is not offered for directed motifs with {size}: pass {option('size', 3)}"
            )
        raise MotifError(f"{wish} is not offered with {option('directed')}: drop one of them")


def _warn_of_gaps(edges: Any, vertices: int, call: Call) -> None:
    """An array's ids are often positions in the caller's other arrays."""
    is_array = hasattr(edges, "__array__") and hasattr(edges, "dtype") and 2 in np.shape(edges)
    if not is_array or call.engine.reading.vertices is not None or call.engine.reading.bipartite:
        return
    ids = np.asarray(edges)
    if ids.dtype.kind not in "iu" or not ids.size:
        return
    if not vertices <= (largest := int(ids.max())) <= 10 * ids.size or ids.min() < 0:
        return
    is_used = np.zeros(largest + 1, np.bool_)
    is_used[ids.ravel("K")] = True
    call.warnings.add(
        f"the vertex {is_used.argmin()} is in no edge, so row i of the vertices is not vertex i. "
        f"For a row for each, use {command('features')}, or pass `vertices=range(n)`"
    )


def _load(engine: Engine, edges: Any, request: Request) -> PlacedGraph:
    if "graphframes" in request.family.offers:
        return engine.load(edges, request.workload)
    return InEachTask(engine.load_whole(edges, request.workload), engine.runner)


def _with_similar(result: ProfileResult, vertex: int | str | None) -> ProfileResult:
    if vertex is not None:
        rows = result.similar_vertices(vertex).to_arrow().to_pylist()
        result.summary |= {"similar_to": str(vertex), "similar": rows}
    return result


def _estimate(
    call: Call,
    edges: Any,
    request: Request,
    sparsifier: Sparsifier,
    repeats: int,
    confidence: float,
) -> ProfileResult:
    if repeats == 1 and confidence != CONFIDENCE:
        call.warnings.no_effect("confidence", "one repeat gives no intervals")
    found = estimate_profile(call.engine, edges, request, sparsifier, repeats, confidence)
    if request.per_vertex:
        _warn_of_gaps(edges, found.stats.vertices, call)
    rows = [count_row(name, **error_bars) for name, error_bars in found.counts.items()]
    warn_of_negative(rows, call.warnings)
    if wide := [r["motif"] for r in rows if repeats > 1 and r["high"] - r["low"] > abs(r["count"])]:
        call.warnings.add(
            f"the intervals are too wide to mean much for: {', '.join(wide)}. "
            f"Raise {option('keep')} or {option('repeats')}, or use {command('sample')}"
        )
    if doubtful := [name for name in found.doubtful if name not in wide]:
        call.warnings.add(
            f"one edge could hold so many copies that the intervals may be too narrow for: "
            f"{', '.join(doubtful)}. Raise {option('repeats')}, or use {command('sample')}"
        )
    facts = {
        "graph": found.stats.summary(),
        "induced": request.induced,
        "method": "sparsification",
        "parameters": {"keep": float(sparsifier.keep), "repeats": int(repeats)},
        "seed": sparsifier.seed,
        "confidence": float(confidence),
        "counts": rows,
    }
    return call.result(ProfileResult, facts, found.tables)
