"""Graph file formats other than plain edge lists and typed tables."""
