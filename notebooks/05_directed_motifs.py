# Databricks notebook source
# MAGIC %md
# MAGIC # The motifs of a directed network
# MAGIC A made-up network of gene regulation. It grows as real ones do: a new gene copies the
# MAGIC regulators of an old one, and is sometimes regulated by that gene too.

# COMMAND ----------

import networkx as nx
import numpy as np
from IPython.display import display

import motif_lib as ml

rng, genes = np.random.default_rng(1), nx.gnm_random_graph(60, 70, seed=1, directed=True)
for gene in range(60, 300):
    model = int(rng.integers(gene))
    genes.add_node(gene)
    genes.add_edges_from((regulator, gene) for regulator in list(genes.pred[model]))
    if rng.random() < 0.2:
        genes.add_edge(model, gene)

# COMMAND ----------

# MAGIC %md
# MAGIC Count every directed motif of 3 and 4 genes. The well-known ones can be found by name.

# COMMAND ----------

counts = ml.profile(genes, directed=True).counts
print(counts["feed-forward loop"], "feed-forward loops and", counts["bi-fan"], "bi-fans")

# COMMAND ----------

# MAGIC %md
# MAGIC A large count alone means little. A motif matters if it is commoner than in random networks
# MAGIC where each gene has as many regulators and targets. Many motifs are tested at once, so go by
# MAGIC the `q_value`, which allows for that, and use enough rewirings for it to get small.

# COMMAND ----------

tested = ml.significance(genes, directed=True, rewirings=1000, seed=1)
display(tested)

# COMMAND ----------

# MAGIC %md
# MAGIC Which genes head the most feed-forward loops? Such a gene has two arcs out in the triad `030T`.

# COMMAND ----------

table = ml.profile(genes, directed=True, size=3, per_vertex=True).vertices.to_pandas()
display(table.nlargest(5, "030T_out_out")[["id", "out_degree", "030T_out_out"]])
