"""``significance``."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from motif_lib.analysis.rewiring import plan_rewiring
from motif_lib.analysis.significance import LEAST_SWAPS, reflected_triads, rewired_counts, scores
from motif_lib.analysis.structure import structure_of, undeclared_graphs, undeclared_sides
from motif_lib.api.call import start
from motif_lib.api.counts import count_row
from motif_lib.api.docs import documented
from motif_lib.api.options import READING, RUNNING, WRITING, Options, choose_seed
from motif_lib.engines.runner import Workload
from motif_lib.errors import Warnings, check_integer
from motif_lib.hints import Unpack
from motif_lib.methods.exact.families import family_of_size
from motif_lib.methods.exact.family import Request
from motif_lib.result.significance import SignificanceResult
from motif_lib.spelling import option

# Each task builds graphs of its own, and a hash table of their edges.
_WORKLOAD = Workload(per_edge=128, per_vertex=128)
_IN_PARTS = (
    "the graph is in several parts, but the random graphs join them, so motifs may be significant "
    "for that reason alone. If the parts are separate graphs, test each by itself, or save them as "
    "a graph6, TU or OGB collection"
)


@documented([*RUNNING, *READING, *WRITING])
def significance(
    edges: Any,
    *,
    size: int = 4,
    directed: bool = False,
    rewirings: int = 100,
    swaps_per_edge: int = 10,
    seed: int | None = None,
    **options: Unpack[Options],
) -> SignificanceResult:
    """Test each connected motif's count against random graphs with the same degrees.

    They also keep its direction, its two sides and the graphs of a collection, if it has those.
    The method is that of "Superfamilies of Evolved and Designed Networks" (Milo et al.).

    Args:
        {edges}
        size: 3, 4 or 5. The smaller motifs are tested too.
        {directed}
        rewirings: How many random graphs. No p-value can be below 1 / (rewirings + 1).
        swaps_per_edge: How often, for each edge, a rewiring tries to swap the ends of two edges.
            It tries more often if fewer than half of those swaps would be accepted.
        {seed}
        {options}

    Returns:
        A ``SignificanceResult``, with ``z_scores``, ``ratio_profile``, ``p_over``, ``p_under``
        and ``q_values``.

    Cost:
        For each rewiring, its swaps and one exact profile.

    Example:
        >>> ring = [(v, (v + step) % 60) for v in range(60) for step in (1, 2)]
        >>> result = ml.significance(ring, size=3, rewirings=19, seed=1)
        >>> result.z_scores["triangle"] > 10, result.p_over["triangle"]
        (True, 0.05)
    """
    request, seed = Request(family_of_size(size, directed)), choose_seed(seed)
    check_integer("rewirings", rewirings, 2, 10**6)
    check_integer("swaps_per_edge", swaps_per_edge, 1, 10**4)
    own = request.workload
    workload = Workload(_WORKLOAD.per_edge + own.per_edge, _WORKLOAD.per_vertex + own.per_vertex)
    with start("significance", options, edges, whole_graphs=True, directed=directed) as call:
        graph, runner = call.engine.load_whole(edges, workload), call.engine.runner
        observed = request.family.count(graph.ranked(), request, runner).counts
        structure = structure_of(graph, call.engine.reading)
        if undeclared_sides(graph.csr, structure, call.engine.reading):
            _warn_of_sides(call.warnings)
        plan = plan_rewiring(graph.ranked(), structure, swaps_per_edge, seed)
        task, keys = partial(rewired_counts, request), [(seed, k) for k in range(rewirings)]
        nulls, swaps, are_exact = zip(*runner.map("rewire and count", task, [plan], keys))
        rows, accepted = scores(observed, nulls), sum(swaps) / rewirings
        _warn_of_bounds(rows, call.warnings)
        if accepted < LEAST_SWAPS and not all(are_exact):
            _warn_of_little_mixing(accepted, call.warnings)
        if undeclared_graphs(graph.csr, structure):
            call.warnings.add(_IN_PARTS)
        if directed and size == 4:
            triads = reflected_triads(rows)
            rows = [row | {"may_reflect": " ".join(triads.get(row["motif"], []))} for row in rows]
        declared = [name for name, values in structure._asdict().items() if values is not None]
        facts = {
            "graph": graph.stats.summary(),
            "induced": True,
            "parameters": {"rewirings": int(rewirings), "swaps_per_edge": int(swaps_per_edge)},
            "seed": seed,
            "kept": ["degrees", *["direction"] * bool(directed), *declared],
            "accepted_swaps_per_edge": accepted,
            "counts": [row | count_row(row["motif"], row["count"]) for row in rows],
        }
        return call.deliver(call.result(SignificanceResult, facts))


def _warn_of_little_mixing(accepted: float, warnings: Warnings) -> None:
    advice = (
        f"Raise {option('swaps_per_edge')}, unless the degrees allow hardly any other graph"
        if accepted
        else "The degrees seem to allow no other graph, and then there is nothing to test"
    )
    warnings.add(
        f"only {accepted:.2g} swaps for each edge were accepted, so the rewired graphs are still "
        f"like this one, and every motif may seem less significant than it is. {advice}"
    )


def _warn_of_bounds(rows: Sequence[Mapping[str, Any]], warnings: Warnings) -> None:
    if fixed := [row["motif"] for row in rows if row["z"] and not row["null_std"]]:
        warnings.add(
            "these motifs have the same count in every rewiring, so their z is only a bound: "
            + ", ".join(fixed[:12])
            + f" and {len(fixed) - 12} more" * (len(fixed) > 12)
        )


def _warn_of_sides(warnings: Warnings) -> None:
    warnings.add(
        "the graph could have two sides with no edge inside either, but the random graphs do not, "
        "so motifs may be significant for that reason alone. If its vertices are of two kinds (in "
        f"a table, one in each column), pass {option('bipartite', True)}. If they are not, pass "
        f"{option('bipartite', False)}. If a table's columns mix the two kinds, first read it with "
        "load_graph in Python"
    )
