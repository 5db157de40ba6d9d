"""Exact profiles: the families of motifs, and their passes on each engine."""
