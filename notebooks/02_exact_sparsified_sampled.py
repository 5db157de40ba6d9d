# Databricks notebook source
# MAGIC %md
# MAGIC # Exact, sparsified and sampled
# MAGIC Three ways to the same six counts, on one graph that is loaded once.

# COMMAND ----------

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import motif_lib as ml

graph = ml.load_graph(nx.powerlaw_cluster_graph(20_000, 8, 0.6, seed=1))
exact = ml.profile(graph).counts
estimates = {
    "half the edges, 5 repeats": ml.profile(graph, keep=0.5, seed=1),
    "200,000 paths from each sampler": ml.sample(graph, seed=1),
}

# COMMAND ----------

# MAGIC %md
# MAGIC About 19 in 20 of these intervals should cross zero.

# COMMAND ----------

motifs = ["path4", "star4", "cycle4", "paw", "diamond", "clique4"]
for shift, (name, result) in zip((-0.1, 0.1), estimates.items()):
    rows = [[result.counts[m], *result.intervals[m]] for m in motifs]
    value, low, high = 100 * (np.array(rows).T / [exact[m] for m in motifs] - 1)
    plt.errorbar(np.arange(6) + shift, value, [value - low, high - value], fmt="o", label=name)
plt.axhline(0, color="black", linewidth=0.8)
plt.xticks(range(6), motifs)
plt.ylabel("error (%)")
plt.legend()
plt.show()

# COMMAND ----------

# MAGIC %md
# MAGIC `plan` says beforehand what an error would cost.

# COMMAND ----------

print(ml.plan(graph, error=0.01, seed=1))
