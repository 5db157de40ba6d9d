"""A spark-submit job that prints the triangles of an edge list, by GraphFrames' triangleCount."""

import sys

from graphframes import GraphFrame
from pyspark import StorageLevel
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

spark = SparkSession.builder.getOrCreate()
rows = spark.read.csv(sys.argv[1], sep="\t", comment="#", schema="a long, b long").where("a != b")
edges = rows.select(F.least("a", "b").alias("src"), F.greatest("a", "b").alias("dst"))
edges = edges.distinct().cache()
vertices = edges.select(F.explode(F.array("src", "dst")).alias("id")).distinct().cache()
counts = GraphFrame(vertices, edges).triangleCount(StorageLevel.MEMORY_AND_DISK)
print(counts.agg(F.sum("count")).first()[0] // 3)
