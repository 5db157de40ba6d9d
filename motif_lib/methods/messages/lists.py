"""The rounds that send neighbour lists, and how they are kept within bounds.

Receivers are hashed into blocks that share an inbox, so a vertex sends its list once per block
and not once per neighbour. For the histograms, the lists are split as well, by a hash of the
two-hop vertex: an inbox then holds one part of its block's histograms, whatever hubs are in it.
"""

from dataclasses import dataclass
from functools import reduce
from math import ceil, isqrt

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from motif_lib.engines.messages import gather, settle
from motif_lib.engines.ranking import RankedGraph, bucket_of, degree_of, serial_of
from motif_lib.methods.equations import Request
from motif_lib.methods.messages import inboxes
from motif_lib.spark.arrow import map_partitions
from motif_lib.spark.scope import Scope
from motif_lib.spark.session import setting, total_cores

# The ids that an inbox should hold. A task's memory is a small multiple of this.
INBOX_IDS = 4_000_000
# What a message costs beside its lists, in ids.
_ENVELOPE = 10


@dataclass(frozen=True)
class Credits:
    """What the inboxes found: rows as ``inboxes.py`` describes them, not yet added up."""

    rows: DataFrame

    @property
    def per_vertex(self) -> DataFrame:
        mine = self.rows.where(F.col("src") == F.col("dst")).withColumnRenamed("src", "id")
        return mine.drop("dst", "triangle", "paw_rim")

    @property
    def per_edge(self) -> DataFrame:
        return self.rows.where(F.col("src") < F.col("dst"))

    def totals(self, **columns: str) -> dict[str, int]:
        sums = [F.sum(F.col(column).cast("decimal(38,0)")) for column in columns.values()]
        row = self.rows.where(F.col("src") > F.col("dst")).agg(*sums).collect()[0]
        return {name: int(value or 0) for name, value in zip(columns, row)}


def gather_triangle_lists(
    graph: RankedGraph, edges: DataFrame, count: inboxes.Counting, request: Request, scope: Scope
) -> Credits:
    """Each vertex learns the higher neighbours of its higher neighbours.

    If ``edges`` has a third column, its value follows each id in the lists.
    """
    values = edges.columns[2:]
    edges = _on_cycles(edges)
    entry = F.array("dst.id", *(f"edge.{name}" for name in values))
    ends = graph.vertices.where("degree > 1").select("id")
    above = gather(scope, ends, edges, F.flatten(F.collect_list("MSG")), to_src=entry)
    senders = ends.join(above, "id", "left").select(
        "id", F.coalesce("gathered", _no_ids()).alias("list")
    )
    senders = settle(scope, senders, release=[above])
    blocks, volume = _triangle_blocks(senders, 1 + len(values), total_cores(scope.spark))

    by_block = edges.groupBy(F.col("dst").alias("sender"), bucket_of("src", blocks).alias("inbox"))
    routes = by_block.agg(F.flatten(F.collect_list(F.array("src", *values))).alias("receivers"))
    routes = routes.withColumn("src", F.col("sender"))
    return _deliver(senders, routes, F.col("src.list"), blocks, volume, count, request, scope)


def _triangle_blocks(senders: DataFrame, stride: int, cores: int) -> tuple[int, float]:
    """The fewest blocks whose inboxes fit, and the ids that all of them then receive."""
    length = F.size("list").cast("double")
    below = degree_of("id") - length / stride
    choices = [2 * cores << doublings for doublings in range(24)]
    volumes = senders.agg(
        *(F.sum(below * stride + (length + _ENVELOPE) * F.least(below, F.lit(b))) for b in choices)
    ).collect()[0]
    options = [(blocks, volume or 0) for blocks, volume in zip(choices, volumes)]
    return next((each for each in options if each[1] <= each[0] * INBOX_IDS), options[-1])


def gather_histograms(graph: RankedGraph, request: Request, scope: Scope) -> Credits:
    """Each vertex learns, from each lower neighbour, that one's neighbours below itself."""
    # A part holds 2m / parts ids of the lists, and a block m / blocks receivers.
    blocks = max(ceil(2 * graph.stats.edges / INBOX_IDS), isqrt(total_cores(scope.spark) - 1) + 1)
    parts = 2 * blocks

    # Each part of a vertex's list is a sender of its own. Negative ids keep clear of the inboxes'.
    by_part = _on_cycles(graph.arcs).groupBy(
        F.col("src").alias("sender"), bucket_of("dst", parts).alias("part")
    )
    senders = by_part.agg(F.collect_list("dst").alias("list"))
    senders = settle(
        scope, senders.withColumn("id", -1 - (serial_of("sender") * parts + F.col("part")))
    )

    by_block = _on_cycles(graph.edges).groupBy(
        F.col("src").alias("sender"), bucket_of("dst", blocks).alias("block")
    )
    receivers = by_block.agg(F.collect_list("dst").alias("receivers"), F.max("dst").alias("top"))
    outlines = senders.select(
        F.col("id").alias("src"),
        "sender",
        "part",
        F.array_min("list").alias("least"),
        F.size("list").alias("length"),
    )
    inbox = F.col("block") * parts + F.col("part")
    routes = receivers.join(outlines, "sender").where(F.col("least") < F.col("top"))
    routes = settle(scope, routes.withColumn("inbox", inbox).drop("block", "part", "least"))
    volume = routes.agg(F.sum(F.size("receivers") + F.col("length") + _ENVELOPE)).collect()[0][0]

    below = F.filter("src.list", lambda p: p < F.col("edge.top"))
    count = inboxes.cycles
    return _deliver(senders, routes, below, blocks * parts, volume or 0, count, request, scope)


def _on_cycles(edges: DataFrame) -> DataFrame:
    return edges.where((degree_of("src") > 1) & (degree_of("dst") > 1))


def _no_ids() -> Column:
    return F.array().cast("array<long>")


def _deliver(
    senders: DataFrame,
    routes: DataFrame,
    sent: Column,
    inbox_count: int,
    volume: float,
    count: inboxes.Counting,
    request: Request,
    scope: Scope,
) -> Credits:
    """Gather ``sent`` along ``routes`` into the inboxes, and apply ``count`` to each."""
    boxes = scope.spark.range(inbox_count).select("id", _no_ids())
    vertices = senders.select("id", "list").union(boxes)
    message = F.struct("edge.sender", "edge.receivers", sent.alias("list"))
    # A task holds all its inboxes at once, and the number of tasks is the session's to set.
    # So where they are too few, the inboxes take turns.
    partitions = setting(scope.spark, "spark.sql.shuffle.partitions", "200")
    tasks = int(partitions) if partitions.isdigit() else 200
    waves = min(max(ceil(volume / (2 * INBOX_IDS * tasks)), 1), inbox_count)

    if waves > 1:
        routes = scope.cache(routes)
    found = []
    for wave in range(waves):
        edges = routes.where(F.col("inbox") % waves == wave).withColumnRenamed("inbox", "dst")
        gathered = gather(scope, vertices, edges, F.collect_list("MSG"), to_dst=message)
        rows = map_partitions(
            gathered.select("gathered").coalesce(ceil(inbox_count / waves)),
            lambda batches: inboxes.apply(count, request, batches),
            count.schema,
        )
        found.append(settle(scope, rows, release=[gathered]))
    scope.release(senders)
    scope.release(routes)
    return Credits(reduce(lambda a, b: a.union(b), found))
