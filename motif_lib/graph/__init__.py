"""Simple graphs: in memory as CSR, or on Spark as DataFrames."""
