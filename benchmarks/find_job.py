"""GraphFrames' ``find`` writes each directed 4-cycle once: EDGES PATTERN OUTPUT."""

import sys

from graphframes import GraphFrame
from pyspark.sql import SparkSession

path, pattern, output = sys.argv[1:]
spark = SparkSession.builder.getOrCreate()
edges = spark.read.csv(path, "src long, dst long", sep="\t", comment="#").cache()
ids = edges.selectExpr("explode(array(src, dst)) as id").distinct()
rings = GraphFrame(ids, edges).find(pattern)
rings = rings.where("a.id < b.id and a.id < c.id and a.id < d.id and b.id != d.id")
rings.selectExpr(*(f"{name}.id as {name}" for name in "abcd")).write.parquet(output)
print(spark.read.parquet(output).count())
