# Databricks notebook source
# MAGIC %md
# MAGIC # Classifying networks
# MAGIC Five graphs from each of four families, placed and clustered by their motif frequencies alone.

# COMMAND ----------

import networkx as nx
from IPython.display import display

import motif_lib as ml

families = {
    "random": lambda seed: nx.gnm_random_graph(500, 2500, seed),
    "scale-free": lambda seed: nx.barabasi_albert_graph(500, 2, seed),
    "small-world": lambda seed: nx.watts_strogatz_graph(500, 10, 0.1, seed),
    "geometric": lambda seed: nx.random_geometric_graph(500, 0.08, seed=seed),
}
graphs = {f"{name} {seed}": make(seed) for name, make in families.items() for seed in range(5)}
result = ml.compare(graphs, clusters=4, seed=1)
display(result)

# COMMAND ----------

# MAGIC %md
# MAGIC Which model is a real network most like, and which of its motifs are more than chance?

# COMMAND ----------

real = nx.les_miserables_graph()
fitted, tested = ml.fit(real, seed=1), ml.significance(real, seed=1)
display(fitted, tested)
print("nearest model:", fitted.ranking[0], fitted.parameters[fitted.ranking[0]])
print("z-score of triangles:", tested.z_scores["triangle"])
