"""The graphframes engine: a graph in shards, and rounds of packed messages between them."""
