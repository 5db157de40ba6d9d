"""``find``: the copies of one pattern, by a search in tasks or by joins on Spark."""
