"""Reading on Spark, by the same rules as on one machine."""
