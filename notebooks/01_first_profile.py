# Databricks notebook source
# MAGIC %md
# MAGIC # A first profile
# MAGIC Install the wheel with its `analysis` extra. On Databricks the work runs on Spark; elsewhere,
# MAGIC on this machine. The graph is Donald Knuth's co-appearance network of *Les Misérables*.

# COMMAND ----------

import networkx as nx
from IPython.display import display

import motif_lib as ml

result = ml.profile(nx.les_miserables_graph(), per_vertex=True)
display(result)

# COMMAND ----------

# MAGIC %md
# MAGIC A path, a table's name or a DataFrame would do in place of that graph. Each vertex has a count
# MAGIC for each orbit, its place in a motif. Who sits in the most 4-cliques?

# COMMAND ----------

display(result.vertices)
vertices = result.vertices.to_pandas()
display(vertices.nlargest(5, "clique4")[["id", "degree", "triangle", "clique4"]])
