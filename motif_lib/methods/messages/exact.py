"""Algorithm 1 of "Distributed Estimation of Graph 4-Profiles", as ``aggregateMessages`` rounds.

Edges point up the degree ranking, so each triangle, clique and cycle is found at one vertex, which
then credits the others. That is what keeps a hub from drawing in the square of its degree.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import reduce

import numpy as np
import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from motif_lib.engines.messages import announce, gather, hand_over, settle
from motif_lib.engines.ranking import RankedGraph
from motif_lib.methods import equations
from motif_lib.methods.equations import Request
from motif_lib.methods.exact import Profile
from motif_lib.methods.messages import inboxes
from motif_lib.methods.messages.lists import Credits, gather_histograms, gather_triangle_lists
from motif_lib.spark.arrow import Batches, arrow_schema, map_batches, map_partitions, rebatch
from motif_lib.spark.scope import Scope
from motif_lib.table import Table


def profile(graph: RankedGraph, request: Request, scope: Scope) -> Profile:
    # Lines 2 to 4 and 7 to 9: neighbour lists give each edge its triangles, and 4-cliques.
    with announce(scope, "gather neighbour lists for triangles and cliques"):
        found = gather_triangle_lists(graph, graph.edges, inboxes.triangles, request, scope)
        totals = Counter(found.totals(triangles="triangle", cliques="clique4"))
        edges = _add_up([graph.edges, found.per_edge], ["src", "dst"])
        if request.needs_pivots:
            edges = settle(scope, edges)
    credits: list[Credits] = []

    # Lines 5 and 6: the two-hop histograms of equation (15).
    if request.size == 4:
        with announce(scope, "gather two-hop histograms for cycles"):
            credits.append(gather_histograms(graph, request, scope))
            totals.update(credits[-1].totals(cycles="cycle4"))

    # In place of equation (14) for paws: the triangles again, now that their edges have counts.
    if request.needs_rims:
        with announce(scope, "gather triangle counts for diamond rims"):
            counted = edges.where("triangle > 0").select("src", "dst", "triangle")
            credits.append(gather_triangle_lists(graph, counted, inboxes.rims, request, scope))

    # Line 5: the edge pivots of equations (12) and (13).
    with announce(scope, "gather edge pivots"):
        pivots = graph.vertices
        if request.needs_pivots:
            pivots = settle(scope, _add_up([pivots, _pivot_sums(graph, edges, scope)], ["id"]))
        totals.update(_vertex_totals(pivots))

    # Line 10: solve.
    tables = {}
    if request.per_vertex:
        with announce(scope, "gather second pivots, and solve for each vertex"):
            parts = [pivots]
            if request.size == 4:
                parts += [found.per_vertex, *(each.per_vertex for each in credits)]
                parts.append(_second_pivot_sums(graph, pivots, scope))
            tables["vertices"] = _vertex_table(graph, _add_up(parts, ["id"]), totals, request)
    if request.per_edge:
        with announce(scope, "solve for each edge"):
            raw = _add_up([edges, *(each.per_edge for each in credits)], ["src", "dst"])
            tables["edges"] = _edge_table(graph, raw, pivots, request)
    return Profile(equations.global_counts(totals, request), tables)


def _add_up(frames: list[DataFrame], keys: list[str]) -> DataFrame:
    """An outer join in one shuffle, with 0 for what is missing."""
    rows = reduce(lambda a, b: a.unionByName(b, allowMissingColumns=True), frames)
    sums = [F.coalesce(F.sum(c), F.lit(0)).alias(c) for c in rows.columns if c not in keys]
    return rows.groupBy(keys).agg(*sums)


def _sum_both_ways(
    scope: Scope, vertices: DataFrame, edges: DataFrame, terms: Callable[[str], dict[str, Column]]
) -> DataFrame:
    names = list(terms("src"))
    from_src, from_dst = (
        F.struct(*(term.alias(name) for name, term in terms(end).items())) for end in ("src", "dst")
    )
    sums = F.struct(*(F.sum(f"MSG.{name}").alias(name) for name in names))
    return gather(scope, vertices, edges, sums, to_src=from_dst, to_dst=from_src).select(
        "id", "gathered.*"
    )


def _pivot_sums(graph: RankedGraph, edges: DataFrame, scope: Scope) -> DataFrame:
    def terms(neighbour: str) -> dict[str, Column]:
        d, t = F.col(f"{neighbour}.degree"), F.col("edge.triangle")
        pairs = [F.shiftright(x * (x - 1), 1) for x in (d - 1, t)]
        return dict(zip(equations.PIVOT_SUMS, [d - 1, pairs[0], t, pairs[1], t * (d - 2)]))

    return _sum_both_ways(scope, graph.vertices, edges.select("src", "dst", "triangle"), terms)


def _second_pivot_sums(graph: RankedGraph, pivots: DataFrame, scope: Scope) -> DataFrame:
    """The last two of equations (13), which sum the neighbours' own 3-profiles."""
    sums = equations.SECOND_PIVOT_SUMS

    def terms(neighbour: str) -> dict[str, Column]:
        return {name: F.col(f"{neighbour}.{source}") for name, source in sums.items()}

    return _sum_both_ways(scope, pivots.select("id", *sums.values()), graph.edges, terms)


def _numbers(table: pa.Table, *other_than: str) -> dict[str, np.ndarray]:
    return {name: table[name].to_numpy() for name in table.column_names if name not in other_than}


def _vertex_totals(pivots: DataFrame) -> Counter[str]:
    def add(batches: Batches) -> Iterator[pa.Table]:
        totals: Counter[str] = Counter()
        for table in rebatch(batches):
            totals.update(equations.vertex_totals(_numbers(table)))
        yield pa.table({"totals": [json.dumps(totals)]})

    totals: Counter[str] = Counter()
    for row in map_partitions(pivots, add, pa.schema([("totals", pa.string())])).collect():
        totals.update(json.loads(row.totals))
    return totals


def _vertex_table(
    graph: RankedGraph, raw: DataFrame, totals: Mapping[str, int], request: Request
) -> Table:
    rows = hand_over(raw.join(graph.names, "id").drop("id"), "name")
    schema = pa.schema([arrow_schema(rows).field("name").with_name("id"), *request.vertex_fields()])

    def solve(table: pa.Table) -> pa.Table:
        columns = equations.vertex_columns(_numbers(table, "name"), totals, request)
        return pa.Table.from_arrays([table["name"], *columns], schema.names)

    return Table(map_batches(rows, solve, schema))


def _edge_table(graph: RankedGraph, raw: DataFrame, pivots: DataFrame, request: Request) -> Table:
    ends = pivots.join(graph.names, "id")
    for side, key in (("low", "src"), ("high", "dst")):
        columns = [F.col(name).alias(f"{side}_{name}") for name in ("name", *equations.END_COLUMNS)]
        raw = raw.join(ends.select(F.col("id").alias(key), *columns), key)
    names = "low_name", "high_name"
    named = raw.withColumns({"src": F.least(*names), "dst": F.greatest(*names)}).drop(*names)
    rows = hand_over(named, "src", "dst")
    ids = [arrow_schema(rows).field(name) for name in ("src", "dst")]
    schema = pa.schema([*ids, *request.edge_fields()])

    def solve(table: pa.Table) -> pa.Table:
        columns = equations.edge_columns(_numbers(table, "src", "dst"), request)
        return pa.Table.from_arrays([table["src"], table["dst"], *columns], schema.names)

    return Table(map_batches(rows, solve, schema))
