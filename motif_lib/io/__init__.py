"""Sources to edges, and results to storage."""
