# Databricks notebook source
# MAGIC %md
# MAGIC # The vertices that bridge communities
# MAGIC Four communities, and six bridges with the same degree as everyone else but friends in all four.

# COMMAND ----------

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from sklearn.neighbors import LocalOutlierFactor

import motif_lib as ml

graph = nx.planted_partition_graph(4, 30, 0.55, 0, seed=1)
rng, bridges = np.random.default_rng(1), range(120, 126)
for bridge in bridges:
    friends = [30 * group + rng.choice(30, 4, replace=False) for group in range(4)]
    graph.add_edges_from((bridge, int(friend)) for friend in np.ravel(friends))

# COMMAND ----------

# MAGIC %md
# MAGIC A bridge is the center of many stars and on few cliques, so its orbits make it an outlier.

# COMMAND ----------

features = ml.profile(graph, per_vertex=True).features
labels = LocalOutlierFactor(contamination=len(bridges) / len(graph)).fit_predict(features)
table = features.to_pandas()
found = sorted(table.index[labels < 0])
print("found:", found, "planted:", list(bridges))

# COMMAND ----------

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
colours = ["tab:red" if vertex in found else "tab:blue" for vertex in table.index]
places = nx.spring_layout(graph, seed=1)
nx.draw(
    graph, places, left, nodelist=list(table.index), node_color=colours, node_size=25, width=0.2
)
right.scatter(table["degree"], table["diamond_hub"], c=colours)
right.set(xlabel="log(1 + degree)", ylabel="log(1 + diamond_hub)")
plt.show()
