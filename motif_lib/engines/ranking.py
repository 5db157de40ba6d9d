"""Order a graph on Spark by degree, without numbering its vertices in one place.

A vertex's key holds its degree above a unique serial number. So keys sort by degree, and a
message that names a vertex also tells its degree.
"""

from dataclasses import dataclass

from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from motif_lib.engines.messages import announce, settle
from motif_lib.errors import MotifError
from motif_lib.graph.frames import EdgeFrame
from motif_lib.graph.memory import MAX_VERTICES, GraphStats
from motif_lib.spark.scope import Scope

SERIAL_BITS = 34
MAX_DEGREE = 2 ** (63 - SERIAL_BITS) - 1
_BUCKETS = 4096


@dataclass(frozen=True)
class RankedGraph:
    names: DataFrame  # id (the key), and name (the user's id), for every vertex
    edges: DataFrame  # src and dst, as keys, with src < dst
    stats: GraphStats
    largest_degree: int

    @property
    def vertices(self) -> DataFrame:
        return self.names.select("id", degree_of("id").alias("degree"))

    @property
    def arcs(self) -> DataFrame:
        """Each edge in both directions."""
        return self.edges.union(self.edges.select("dst", "src"))


def degree_of(key: str) -> Column:
    return F.shiftright(key, SERIAL_BITS)


def serial_of(key: str) -> Column:
    return F.col(key).bitwiseAND(2**SERIAL_BITS - 1)


def bucket_of(column: str, count: int) -> Column:
    return F.pmod(F.xxhash64(column), F.lit(count))


def rank_graph(frame: EdgeFrame, scope: Scope) -> RankedGraph:
    """``frame`` is clean. Keys depend on the graph alone, so a retried task makes the same ones."""
    with announce(scope, "order the vertices by degree"):
        ends = frame.edges.select(
            F.explode(F.array("src", "dst")).alias("name"), F.lit(1).alias("k")
        )
        if frame.declared is not None:
            ends = ends.union(frame.declared.select("id", F.lit(0)))
        degrees = ends.groupBy("name").agg(F.sum("k").alias("degree"))
        in_bucket = F.row_number().over(Window.partitionBy("bucket").orderBy("name")).cast("long")
        key = F.shiftleft("degree", SERIAL_BITS) + in_bucket * _BUCKETS + F.col("bucket")
        bucketed = degrees.withColumn("bucket", bucket_of("name", _BUCKETS))
        names = settle(scope, bucketed.select(key.alias("id"), "name", "degree"))
        vertices, largest = names.agg(F.count("*"), F.max("degree")).collect()[0]
        _check_limits(vertices, frame.rows, largest or 0)

        keyed = frame.edges
        for end in ("src", "dst"):
            keyed = keyed.join(
                names.select(F.col("name").alias(end), F.col("id").alias(f"{end}_key")), end
            )
        keys = "src_key", "dst_key"
        upward = keyed.select(F.least(*keys).alias("src"), F.greatest(*keys).alias("dst"))
        edges = settle(scope, upward, release=[frame.edges])
    return RankedGraph(names.select("id", "name"), edges, frame.stats(vertices), largest or 0)


def _check_limits(vertices: int, edges: int, largest_degree: int) -> None:
    """Within these, no 64-bit sum in the equations can wrap."""
    if vertices > MAX_VERTICES or largest_degree > MAX_DEGREE or edges * largest_degree >= 2**61:
        raise MotifError(
            f"the graph has {vertices:,} vertices, {edges:,} edges and a degree of "
            f"{largest_degree:,}. The limits are {MAX_VERTICES:,} vertices, a degree of "
            f"{MAX_DEGREE:,}, and 2^61 for the edges times the largest degree"
        )
