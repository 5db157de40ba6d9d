"""Motifs, their orbits, and how often each contains another, derived from their edge lists."""
