"""``profile``."""

from collections.abc import Iterator
from typing import Any

from motif_lib.api.call import Call, start
from motif_lib.api.counts import count_row, warn_of_negative
from motif_lib.api.docs import documented
from motif_lib.api.options import CONFIDENCE, READING, RUNNING, WRITING, Options, choose_seed
from motif_lib.errors import MotifError, check_fraction, check_integer
from motif_lib.hints import Unpack
from motif_lib.methods.exact.families import family_of_size
from motif_lib.methods.exact.family import Request
from motif_lib.methods.exact.profile import exact_profile
from motif_lib.methods.sparsify.correction import Sparsifier, as_fraction
from motif_lib.methods.sparsify.profile import estimate_profile
from motif_lib.reading.order import InputRows
from motif_lib.result.base import keep_input_order
from motif_lib.result.counting import ProfileResult
from motif_lib.spelling import command, option
from motif_lib.table import is_in_memory

_REPEATS = 5


@documented([*RUNNING, *READING, *WRITING])
def profile(
    edges: Any,
    *,
    size: int = 4,
    per_vertex: bool = False,
    per_edge: bool = False,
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
        size: 3 or 4. The smaller motifs are counted too.
        per_vertex: Also count, for each vertex, how often it takes each place (orbit) in a motif.
        per_edge: The same for each edge.
        non_induced: Count a copy of a motif even if its vertices have further edges among them.
        keep: Below 1, keep each edge with this probability, and give unbiased estimates.
        repeats: With ``keep``, how many independent runs are averaged to give the error bars.
        {confidence}
        {seed}
        {options}

    Returns:
        A ``ProfileResult``, with ``counts`` and the tables ``vertices`` and ``edges``.

    Cost:
        The sum over the edges of the smaller degree, plus the 4-cliques divided by 64.

    Example:
        >>> result = ml.profile([(0, 1), (1, 2), (2, 0), (2, 3)], per_vertex=True)
        >>> result.counts["paw"]
        1
        >>> result.vertices.to_pandas()["triangle"].tolist()
        [1, 1, 1, 0]
    """
    request = Request(family_of_size(size), bool(per_vertex), bool(per_edge), not non_induced)
    sparsifier = Sparsifier(as_fraction(keep), choose_seed(seed))
    check_integer("repeats", repeats, 1, 10_000)
    check_fraction("confidence", confidence)
    if keep < 1 and per_edge:
        raise MotifError(f"{option('per_edge')} needs every edge: drop it, or {option('keep')}")

    if per_edge and isinstance(edges, Iterator):
        edges = list(edges)  # it is read twice

    with start("profile", options, edges, has_orbits=per_vertex or per_edge) as call:
        if keep < 1:
            return call.deliver(_estimate(call, edges, request, sparsifier, repeats, confidence))
        unused = {"repeats": repeats != _REPEATS, "confidence": confidence != CONFIDENCE}
        for keyword, is_given in (unused | {"seed": seed is not None}).items():
            if is_given:
                call.warnings.no_effect(keyword, f"without {option('keep')} the counts are exact")
        graph = call.engine.load(edges, request.workload)
        counts, tables = exact_profile(graph, request)
        rows = [count_row(name, count) for name, count in counts.items()]
        facts = {"graph": graph.stats.summary(), "induced": request.induced, "counts": rows}
        result = call.result(ProfileResult, facts, tables)
        if per_edge:
            may_hold = is_in_memory(tables["edges"])
            keep_input_order(result, InputRows(edges, call.engine.reading, may_hold))
        return call.deliver(result)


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
