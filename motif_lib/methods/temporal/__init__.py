"""The census of temporal motifs, one slice of time after another."""
