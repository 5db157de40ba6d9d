"""Directed motifs: each undirected shape is counted by the states of its edges."""
