"""``significance``, ``fit`` and ``generate``: a graph beside random ones."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pyarrow as pa

from motif_lib.analysis import fitting
from motif_lib.analysis.models import MODELS
from motif_lib.analysis.models.model import MAX_GENERATED_EDGES, TooManyEdges
from motif_lib.analysis.significance import LEAST_SWAPS, attempts_needed, rewired_counts, scores
from motif_lib.api.call import start
from motif_lib.api.counts import count_row
from motif_lib.api.docs import documented
from motif_lib.api.options import READING, RUNNING, WRITING, Options, choose_seed
from motif_lib.arrow import in_id_order
from motif_lib.engines.runner import Workload
from motif_lib.errors import MotifError, check_choice, check_integer, import_extra
from motif_lib.hints import Unpack
from motif_lib.methods.exact.families import family_of_size
from motif_lib.methods.exact.family import Request
from motif_lib.result.analysis import FitResult, GenerateResult, SignificanceResult, distance_rows
from motif_lib.spelling import argument, option
from motif_lib.table import Table

# Each task builds graphs of its own.
_WORKLOAD = Workload(per_edge=64, per_vertex=128)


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
        task = partial(
            rewired_counts, request, attempts_needed(graph.ranked(), swaps_per_edge, seed)
        )
        keys = [(seed, k) for k in range(rewirings)]
        nulls, swaps = zip(*runner.map("rewire and count", task, [graph.ranked()], keys))
        rows, accepted = scores(observed, nulls), sum(swaps) / rewirings
        if fixed := [row["motif"] for row in rows if row["z"] and not row["null_std"]]:
            call.warnings.add(
                "these motifs have the same count in every rewiring, so their z is only a bound: "
                + ", ".join(fixed[:12])
                + f" and {len(fixed) - 12} more" * (len(fixed) > 12)
            )
        if accepted < LEAST_SWAPS:
            call.warnings.add(
                f"only {accepted:.2g} swaps for each edge were accepted, so the rewired graphs are "
                f"still like this one, and every motif may seem less significant than it is. Raise "
                f"{option('swaps_per_edge')}, unless the degrees allow hardly any other graph"
            )
        facts = {
            "graph": graph.stats.summary(),
            "induced": True,
            "parameters": {"rewirings": int(rewirings), "swaps_per_edge": int(swaps_per_edge)},
            "seed": seed,
            "accepted_swaps_per_edge": accepted,
            "counts": [row | count_row(row["motif"], row["count"]) for row in rows],
        }
        return call.deliver(call.result(SignificanceResult, facts))


@documented([*RUNNING, *READING, *WRITING])
def fit(
    edges: Any,
    *,
    models: Sequence[str] = tuple(MODELS),
    seed: int | None = None,
    **options: Unpack[Options],
) -> FitResult:
    """Fit graph models, and rank them by seven distances between their graphs and this one.

    The method is that of "Subgraph Frequencies and Network Classification" (Vohra).

    Args:
        {edges}
        models: Which to fit. ``forest-fire`` needs the ``analysis`` extra.
        {seed}
        {options}

    Returns:
        A ``FitResult``, with the ``ranking`` and each model's ``parameters``.

    Cost:
        Up to some hundreds of simulated graphs of this size for each model, one model to a task.

    Example:
        >>> ring = [(v, (v + step) % 60) for v in range(60) for step in (1, 2)]
        >>> ml.fit(ring, models=["preferential-attachment"], seed=1).parameters
        {'preferential-attachment': {'edges_per_vertex': 2.0}}
    """
    names = list(dict.fromkeys([models] if isinstance(models, str) else models))
    seed = choose_seed(seed)
    for name in names or [""]:
        check_choice("models", name, MODELS)
    if "forest-fire" in names:
        import_extra("igraph", "analysis")
    with start("fit", options, edges, whole_graphs=True) as call:
        graph = call.engine.load_whole(edges, _WORKLOAD)
        if min(graph.stats.vertices, graph.stats.edges) < 8:
            raise MotifError("a fit needs at least 8 vertices and 8 edges")
        task = partial(fitting.fit_model, seed)
        fits = list(call.engine.runner.map("fit the models", task, [graph.csr], names))
        target = fitting.measure_graph(graph.csr, seed)
        rows = fitting.rank_models(target, names, fits)
        facts = {
            "graph": graph.stats.summary(),
            "seed": seed,
            "target": target.summary(),
            "models": rows,
        }
        tables = {"models": Table(pa.Table.from_pylist(distance_rows(rows)))}
        return call.deliver(call.result(FitResult, facts, tables))


@documented(WRITING)
def generate(
    model: str,
    *,
    vertices: int,
    parameters: Mapping[str, float],
    seed: int | None = None,
    **options: Any,
) -> GenerateResult:
    """Draw a random graph from a model, on this machine.

    Args:
        model: ``kronecker``, ``nearest-neighbor``, ``forest-fire`` or ``preferential-attachment``.
        vertices: How many. A Kronecker graph's are rounded up to a power of two.
        parameters: Those that ``fit`` reports for the model, by name.
        {seed}
        {options}

    Returns:
        A ``GenerateResult``, with the tables ``edges`` and ``vertices``. Any command takes it.

    Cost:
        About linear in the edges, of which there may be 50 million.

    Example:
        >>> model, parameters = "preferential-attachment", {"edges_per_vertex": 1}
        >>> tree = ml.generate(model, vertices=100, parameters=parameters, seed=1)
        >>> tree.graph.vertices, ml.profile(tree).counts["triangle"]
        (100, 0)
    """
    if model not in list(MODELS):
        name = argument("model", "MODEL")
        raise MotifError(f"{name} must be one of {', '.join(MODELS)}, not {model!r}")
    check_integer("vertices", vertices, 2, MAX_GENERATED_EDGES)
    values, seed = _model_parameters(model, parameters), choose_seed(seed)
    ignored = dict.fromkeys([*READING, "jars", "scratch"], "generate reads nothing")
    with start("generate", {**options, "engine": "local"}, ignored=ignored) as call:
        if options.get("engine", "auto") not in ("auto", "local"):
            call.warnings.no_effect("engine", "graphs are always drawn on this machine")
        try:
            graph = MODELS[model].graph(int(vertices), values, seed)
        except TooManyEdges:
            raise MotifError(
                f"these {option('parameters')} give over {MAX_GENERATED_EDGES:,} edges, the limit"
            ) from None
        rows = graph.edge_list()
        tables = {
            "vertices": Table(pa.table({"id": graph.ids})),
            "edges": Table(in_id_order(pa.table({"src": rows.src[0], "dst": rows.dst[0]}))),
        }
        facts = {"graph": graph.stats.summary(), "model": model, "parameters": values, "seed": seed}
        return call.deliver(call.result(GenerateResult, facts, tables))


def _model_parameters(model: str, given: Mapping[str, float]) -> dict[str, float]:
    ranges = MODELS[model].ranges
    try:
        values = {name: float(value) for name, value in given.items()}
    except (TypeError, ValueError):
        values = {}
    if values.keys() != ranges.keys() or not all(
        low <= values[name] <= high for name, (low, high) in ranges.items()
    ):
        wanted = ", ".join(f"{name} from {low} to {high}" for name, (low, high) in ranges.items())
        raise MotifError(f"{model} takes the {option('parameters')} {wanted}; not {dict(given)}")
    return values
