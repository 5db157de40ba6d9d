"""``significance``, ``fit`` and ``generate``: a graph beside random ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from motif_lib.analysis import fitting
from motif_lib.analysis.models import MODELS
from motif_lib.analysis.models.model import MAX_GENERATED_EDGES, TooManyEdges
from motif_lib.analysis.significance import rewired_counts, scores
from motif_lib.api.run import Options, Run, choose_seed
from motif_lib.engines.runner import Need
from motif_lib.errors import MotifError, check_choice, check_integer, need
from motif_lib.methods.equations import Request
from motif_lib.result import Result
from motif_lib.table import Table, in_id_order

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Each task builds graphs of its own.
_NEED = Need(per_edge=64, per_vertex=128)


def significance(
    edges: Any,
    *,
    size: int = 4,
    rewirings: int = 100,
    swaps_per_edge: int = 10,
    seed: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Each connected motif's count against ``rewirings`` random graphs of the same degrees.

    It costs one exact profile, and ``swaps_per_edge`` tried swaps for each edge, per rewiring.
    """
    check_choice("--size", size, (3, 4))
    check_integer("--rewirings", rewirings, 2, 10**6)
    check_integer("--swaps-per-edge", swaps_per_edge, 1, 10**4)
    request, seed = Request(int(size)), choose_seed(seed)
    with Run("significance", options, edges, in_memory=True) as run:
        graph = run.whole_graph(edges, _NEED)
        observed = run.exact(graph, request).counts
        task = partial(rewired_counts, request, swaps_per_edge)
        keys = [(seed, k) for k in range(rewirings)]
        rows = scores(observed, list(run.runner.map("rewire and count", task, [graph.csr], keys)))
        if fixed := [row["motif"] for row in rows if row["z"] is None]:
            run.warn(
                f"the same in every rewiring, so with p-values but no z-score: {', '.join(fixed)}"
            )
        parameters = {"rewirings": int(rewirings), "swaps_per_edge": int(swaps_per_edge)}
        body = {"graph": graph.stats.summary(), "induced": True, "parameters": parameters}
        return run.finish(body | {"seed": seed, "counts": rows})


def fit(
    edges: Any,
    *,
    models: Sequence[str] = tuple(MODELS),
    seed: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Fit graph models, and rank them by seven distances between their graphs and this one."""
    names = list(dict.fromkeys([models] if isinstance(models, str) else models))
    seed = choose_seed(seed)
    for name in names or [""]:
        check_choice("--models", name, MODELS)
    if "forest-fire" in names:
        need("igraph", "analysis")
    with Run("fit", options, edges, in_memory=True) as run:
        graph = run.whole_graph(edges, _NEED)
        if min(graph.stats.vertices, graph.stats.edges) < 8:
            raise MotifError("a fit needs at least 8 vertices and 8 edges")
        fits = list(
            run.runner.map("fit the models", partial(fitting.fit_model, seed), [graph.csr], names)
        )
        target = fitting.portrait(graph.csr, seed)
        rows = fitting.rank_models(target, names, fits)
        body = {
            "graph": graph.stats.summary(),
            "seed": seed,
            "target": target.summary(),
            "models": rows,
        }
        flat = [{"model": row["model"], "rank": row["rank"], **row["distances"]} for row in rows]
        return run.finish(body, {"models": Table(pa.Table.from_pylist(flat))})


def generate(
    model: str,
    *,
    vertices: int,
    parameters: Mapping[str, float],
    seed: int | None = None,
    **options: Any,
) -> Result:
    """A random graph, as ``result.edges`` and ``result.vertices``; any command takes the result.

    ``parameters`` are those that ``fit`` reports for the model. A Kronecker graph's vertices are
    rounded up to a power of two.
    """
    check_choice("MODEL", model, MODELS)
    check_integer("--vertices", vertices, 2, MAX_GENERATED_EDGES)
    ranges, seed = MODELS[model].ranges, choose_seed(seed)
    try:
        values = {name: float(value) for name, value in parameters.items()}
    except (TypeError, ValueError):
        values = {}
    if values.keys() != ranges.keys() or not all(
        a <= values[k] <= b for k, (a, b) in ranges.items()
    ):
        wanted = ", ".join(f"{name} from {low} to {high}" for name, (low, high) in ranges.items())
        raise MotifError(f"{model} takes the --parameters {wanted}; not {dict(parameters)}")
    with Run("generate", {**options, "engine": "local"}, []) as run:
        try:
            graph = MODELS[model].graph(int(vertices), values, seed)
        except TooManyEdges:
            raise MotifError(
                f"these --parameters give over {MAX_GENERATED_EDGES:,} edges, the limit"
            ) from None
        rows = graph.edge_list()
        tables = {
            "vertices": Table(pa.table({"id": graph.ids})),
            "edges": Table(in_id_order(pa.table({"src": rows.src[0], "dst": rows.dst[0]}))),
        }
        body = {"graph": graph.stats.summary(), "model": model, "parameters": values, "seed": seed}
        return run.finish(body, tables)
