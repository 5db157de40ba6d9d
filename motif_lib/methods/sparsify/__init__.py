"""Edge sparsification and its H-inverse correction."""
