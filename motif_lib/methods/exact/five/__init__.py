"""The motifs of 5 vertices.

The passes follow "ESCAPE" (Pinar, Seshadhri, Vishal) and "Efficiently Counting Vertex Orbits of
All 5-vertex Subgraphs, by EVOKE" (Pashanasangi, Seshadhri) in cutting each motif into smaller ones.
"""
