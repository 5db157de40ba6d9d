"""The graphframes engine beside GraphFrames' own algorithms and the naive two-hop join."""

from pathlib import Path

from graphframes import GraphFrame
from pyspark import StorageLevel
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

import motif_lib as ml
from benchmarks.inputs import Inputs, label, rmat_file
from benchmarks.measure import heading, row, timed
from benchmarks.sessions import session, with_shuffle

CLIQUE = "(a)-[]->(b); (b)-[]->(c); (a)-[]->(c); (c)-[]->(d); (b)-[]->(d); (a)-[]->(d)"


def verified_profile(spark: SparkSession, path: Path) -> tuple[float, float, ml.Result]:
    """Time the full per-vertex profile, from the file to the last row."""

    def compute() -> ml.Result:
        result = ml.profile(path, per_vertex=True, engine="graphframes")
        result.vertices.to_spark().write.format("noop").mode("overwrite").save()
        return result

    seconds, shuffled, result = with_shuffle(spark, compute)
    expected = ml.profile(path, per_vertex=True, engine="local")
    assert result.counts == expected.counts
    assert result.vertices.to_arrow().equals(expected.vertices.to_arrow())
    return seconds, shuffled, result


def graph_frame(spark: SparkSession, path: Path) -> GraphFrame:
    """Each edge once, from the smaller id, so that a pattern matches each clique once."""
    rows = spark.read.csv(str(path), sep="\t", comment="#", schema="a long, b long").where("a != b")
    edges = rows.select(F.least("a", "b").alias("src"), F.greatest("a", "b").alias("dst"))
    edges = edges.distinct().cache()
    vertices = edges.select(F.explode(F.array("src", "dst")).alias("id")).distinct().cache()
    return GraphFrame(vertices, edges)


def triangles(graph: GraphFrame) -> int:
    return graph.triangleCount(StorageLevel.MEMORY_AND_DISK).agg(F.sum("count")).first()[0] // 3


def cliques(graph: GraphFrame) -> int:
    return graph.find(CLIQUE).count()


def naive_cycles(graph: GraphFrame) -> int:
    """Every two-hop path, brought to its first vertex."""
    arcs = graph.edges.union(graph.edges.select("dst", "src"))
    paths = arcs.toDF("v", "a").join(arcs.toDF("a", "p"), "a").where("v != p")
    histograms = paths.groupBy("v", "p").count()
    return histograms.agg(F.sum(F.col("count") * (F.col("count") - 1))).first()[0] // 8


def run(inputs: Inputs) -> None:
    def graph(name: str) -> Path:
        return (inputs.real(name) or [rmat_file(12)])[0]

    # With few partitions triangleCount runs out of memory; 32 suits both peers.
    with session("local[*]", 32) as spark:
        verified_profile(spark, rmat_file(8))  # warm the JVM, for both sides
        heading(
            "The graphframes engine's per-vertex profile, beside one GraphFrames count",
            ["Graph", "Peer", "motif_lib (s)", "Peer (s)", "Ratio"],
        )
        for path, peer, name, motif in [
            (graph("web-NotreDame"), triangles, "`triangleCount`", "triangle"),
            (graph("soc-Epinions1"), cliques, "`find`, 4-cliques", "clique4"),
        ]:
            ours, _, result = verified_profile(spark, path)
            theirs, count = timed(lambda path=path, peer=peer: peer(graph_frame(spark, path)))
            assert count == result.counts[motif]
            spark.catalog.clearCache()
            row(label(path), name, ours, theirs, ours / theirs)

        heading(
            "Shuffled megabytes",
            ["Graph", "Whole per-vertex profile", "Naive two-hop join alone", "Saving"],
        )
        path = graph("email-Enron")
        _, ours, _ = verified_profile(spark, path)
        _, theirs, count = with_shuffle(spark, lambda: naive_cycles(graph_frame(spark, path)))
        assert count == ml.profile(path, non_induced=True, engine="local").counts["cycle4"]
        row(label(path), ours, theirs, theirs / ours)
