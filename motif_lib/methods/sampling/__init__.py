"""Path sampling of 4- and 5-vertex motifs."""
