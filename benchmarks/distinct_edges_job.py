"""The least that any Spark job on an edge list must do: read it and count its distinct edges."""

import sys

from pyspark.sql import SparkSession
from pyspark.sql import functions as F

spark = SparkSession.builder.getOrCreate()
rows = spark.read.csv(sys.argv[1], sep="\t", comment="#", schema="a long, b long")
print(rows.where("a != b").select(F.least("a", "b"), F.greatest("a", "b")).distinct().count())
spark.stop()
