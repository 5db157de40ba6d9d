"""The vertex-centric form of MOSS (sections 4.3 and 5.2): a sample is a row that visits vertices.

Each visit is a join with the table of arcs, so no process holds more than a slice of the graph.
Every random number is a hash of the seed and the sample's number, and survives a retry.
"""

from collections.abc import Sequence
from math import comb

import numpy as np
from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from motif_lib.engines.messages import announce, settle
from motif_lib.engines.ranking import RankedGraph, degree_of
from motif_lib.kernels.sampling import CENTERED, FORK, FOUR_PATH, THREE_PATH
from motif_lib.methods.sampling.samplers import Sampler, SeedKey, Source
from motif_lib.spark.scope import Scope
from motif_lib.spark.session import total_cores

_MOST_BUCKETS, _MOST_CELLS = 4096, 2**22
_SAMPLES_PER_TASK = 10**6


def _arc_table(graph: RankedGraph) -> DataFrame:
    """``v``, its neighbour ``u``, and where each stands in the other's sorted list.

    ``before`` and ``around`` sum (degree - 1) over v's neighbours: those before u, and all.
    """
    whole = Window.partitionBy("src").orderBy("dst")
    onward = degree_of("dst") - 1
    listed = graph.arcs.select(
        F.col("src").alias("v"),
        F.col("dst").alias("u"),
        (F.row_number().over(whole) - 1).cast("long").alias("place"),
        (F.sum(onward).over(whole.rowsBetween(Window.unboundedPreceding, 0)) - onward).alias(
            "before"
        ),
        F.sum(onward).over(Window.partitionBy("src")).alias("around"),
    )
    mirrored = listed.select("u", "v", "place").toDF("v", "u", "back")
    return listed.join(mirrored, ["v", "u"])


def _weight(sampler: Sampler) -> Column:
    dv, du = degree_of("v").cast("double"), degree_of("u").cast("double")
    once = (F.col("v") < F.col("u")).cast("double")
    return {
        THREE_PATH: once * (dv - 1) * (du - 1),
        CENTERED: once * (dv - 1 - F.col("place")) * (du - 1 - F.col("back")),
        FORK: (dv - 1) * (dv - 2) / 2 * (du - 1),
        FOUR_PATH: (du - 1) * (F.col("around") - (du - 1)),
    }[sampler.kind]


def _skipping(index: Column, barred: Column) -> Column:
    return index + (index >= barred).cast("long")


class OnCluster(Source):
    def __init__(self, graph: RankedGraph, samplers: Sequence[Sampler], scope: Scope) -> None:
        self.samplers, self._graph, self._scope = samplers, graph, scope
        self._cells = min(2 * graph.stats.edges, _MOST_CELLS)
        with announce(scope, "weigh the edges"):
            self._arcs = settle(scope, _arc_table(graph))
            self._lines, outcomes = zip(*map(self._line_up, samplers))
            # Fewer than 2 sqrt(m) degrees are distinct.
            degrees = graph.vertices.groupBy("degree").count().collect()
        self.outcomes = np.array(outcomes)
        self.stars = sum(comb(degree, samplers[0].size - 1) * times for degree, times in degrees)

    def _line_up(self, sampler: Sampler) -> tuple[DataFrame, float]:
        """Give each arc a stretch of a line as long as its weight, and the line's length."""
        buckets = min(self._graph.stats.edges // 100_000 + 4, _MOST_BUCKETS)
        arcs = self._arcs.withColumns(
            {"weight": _weight(sampler), "bucket": F.pmod(F.xxhash64("v", "u"), F.lit(buckets))}
        ).where("weight > 0")
        order = Window.partitionBy("bucket").orderBy("weight", "v", "u")
        running = F.sum("weight").over(order.rowsBetween(Window.unboundedPreceding, 0))
        arcs = arcs.withColumn("stop", running).withColumn(
            "start", F.lag("stop", 1, 0.0).over(order)
        )
        arcs = settle(self._scope, arcs)
        lengths = dict(map(tuple, arcs.groupBy("bucket").agg(F.max("stop")).collect()))
        offsets = np.cumsum([0.0, *(lengths.get(b, 0.0) for b in range(buckets))]).tolist()
        offset = F.expr(f"array({', '.join(f'{value!r}D' for value in offsets)})[bucket]")
        return arcs.withColumns({end: offset + F.col(end) for end in ("start", "stop")}), offsets[
            -1
        ]

    def _first_arcs(self, index: int, count: int, uniform: Column) -> DataFrame:
        """A point on the line finds its arc by an equi-join on the cell that holds it."""
        total = float(self.outcomes[index])

        def cell(point: str) -> Column:
            return F.floor(F.col(point) * (self._cells / total))

        point = F.least(uniform * total, F.lit(float(np.nextafter(total, 0))))
        tasks = max(count // _SAMPLES_PER_TASK, total_cores(self._scope.spark))
        samples = (
            self._scope.spark.range(0, count, 1, tasks).toDF("sample").withColumn("point", point)
        )
        arcs = self._lines[index].withColumn(
            "cell", F.explode(F.sequence(cell("start"), cell("stop")))
        )
        met = samples.withColumn("cell", cell("point")).join(arcs, "cell")
        return met.where("start <= point and point < stop").select("sample", *self._arcs.columns)

    def _visit(self, rows: DataFrame, vertex: str, place: Column, name: str) -> DataFrame:
        """Add as ``name`` the neighbour that stands at ``place`` in the list of ``vertex``."""
        arcs = self._arcs.select("v", "place", "u").toDF("at", "slot", name)
        asking = rows.withColumns({"at": F.col(vertex), "slot": place})
        return asking.join(arcs, ["at", "slot"]).drop("at", "slot")

    def _second_arm(self, rows: DataFrame, pick: Column) -> DataFrame:
        """Add ``w``, a neighbour of v other than u by (degree - 1), and v's place in its list."""
        skipped = degree_of("u") - 1
        point = pick + F.when(pick >= F.col("before"), skipped).otherwise(0)

        def cell(at: str) -> Column:
            return F.expr(f"({at}) div (around div degree + 1)")

        arcs = self._arcs.where(degree_of("u") > 1).withColumns(
            {"degree": degree_of("v"), "stop": F.col("before") + degree_of("u") - 1}
        )
        cells = F.explode(F.sequence(cell("before"), cell("stop - 1")))
        arms = arcs.select("v", cells, "before", "stop", "u", "back")
        arms = arms.toDF("v", "cell", "start", "stop", "w", "w_back")
        asking = rows.withColumns({"point": point, "degree": degree_of("v")})
        met = asking.withColumn("cell", cell("point")).join(arms, ["v", "cell"])
        return met.where("start <= point and point < stop")

    def draw(self, index: int, count: int, key: SeedKey) -> DataFrame:
        """``sample`` and ``tree``, whose vertices are numbered as the catalog numbers them."""
        kind = self.samplers[index].kind
        stream = int(
            np.random.SeedSequence([*key, kind]).generate_state(1, np.uint64)[0] >> np.uint64(1)
        )

        def uniform(number: int) -> Column:
            bits = F.xxhash64(F.lit(stream).cast("long"), F.lit(number), "sample")
            return F.shiftrightunsigned(bits, 11) * 2.0**-53

        def below(number: int, limit: Column) -> Column:
            return F.floor(uniform(number) * limit)

        rows = self._first_arcs(index, count, uniform(0))
        dv, du, place, back = degree_of("v"), degree_of("u"), F.col("place"), F.col("back")
        if kind == CENTERED:
            at_v, at_u = place + 1 + below(1, dv - 1 - place), back + 1 + below(2, du - 1 - back)
        else:
            at_v, at_u = _skipping(below(1, dv - 1), place), _skipping(below(2, du - 1), back)

        if kind == FOUR_PATH:
            rows = self._second_arm(rows, below(1, F.col("around") - (du - 1)))
            at_w = _skipping(below(3, degree_of("w") - 1), F.col("w_back"))
            rows, tree = self._visit(rows, "w", at_w, "t"), ["r", "u", "v", "w", "t"]
        else:
            rows, tree = self._visit(rows, "v", at_v, "w"), ["w", "v", "u", "r"]
        if kind == FORK:
            again = _skipping(_skipping(below(3, dv - 2), below(1, dv - 1)), place)
            rows, tree = self._visit(rows, "v", again, "t"), ["v", "w", "t", "u", "r"]
        return self._visit(rows, "u", at_u, "r").select("sample", F.array(*tree).alias("tree"))

    def close_pairs(self, sampler: Sampler, drawn: DataFrame) -> DataFrame:
        """``sample`` and ``mask``, for draws of distinct vertices. Each open pair is tested."""
        tree = F.col("tree")
        pairs = [
            F.array(F.least(tree[a], tree[b]), F.greatest(tree[a], tree[b]), F.lit(1 << bit))
            for bit, (a, b) in enumerate(sampler.open_pairs)
        ]
        whole = drawn.where(F.size(F.array_distinct(tree)) == sampler.size)
        asking = whole.select("sample", F.explode(F.array(*pairs)).alias("pair")).selectExpr(
            "sample", "pair[0] as src", "pair[1] as dst", "pair[2] as bit"
        )
        answered = asking.join(
            self._graph.edges.withColumn("found", F.lit(1)), ["src", "dst"], "left"
        )
        return answered.groupBy("sample").agg(F.expr("sum(bit * coalesce(found, 0))").alias("mask"))

    def masks(self, budgets: Sequence[int], key: SeedKey) -> Sequence[np.ndarray]:
        tallies = [np.zeros(2 ** len(sampler.open_pairs), np.int64) for sampler in self.samplers]
        for index, (sampler, budget) in enumerate(zip(self.samplers, budgets)):
            if budget:
                with announce(self._scope, f"draw {budget:,} samples for {sampler.name}"):
                    closed = self.close_pairs(sampler, self.draw(index, budget, key))
                    for mask, times in closed.groupBy("mask").count().collect():
                        tallies[index][mask] = times
        return tallies

    def exact_steps(self) -> float:
        return self._graph.edges.agg(F.sum(degree_of("src").cast("double"))).collect()[0][0] or 0.0
