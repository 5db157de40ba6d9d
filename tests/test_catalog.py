from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from motif_lib import catalog
from tests.support import needs_shared, reference_rows


@needs_shared
def test_names_and_shapes_follow_the_reference():
    assert [
        (m.name, str(m.size), " ".join(f"{a}{b}" for a, b in m.edges))
        for m in catalog.MOTIFS.values()
    ] == [(row["name"], row["size"], row["edges"]) for row in reference_rows("motifs.tsv")]
    orbits = catalog.VERTEX_ORBITS + catalog.EDGE_ORBITS
    assert [(o.name, o.motif.name, "-".join(map(str, o.degrees))) for o in orbits] == [
        (row["column"], row["motif"], row["degree_in_motif"])
        for row in reference_rows("orbits.tsv")[1:]
    ]


@pytest.mark.parametrize("size", [3, 4, 5])
def test_containment_agrees_with_networkx(size):
    def graph(motif):
        shape = nx.empty_graph(size)
        shape.add_edges_from(motif.edges)
        return shape

    basis = catalog.motif_basis(size)
    for part in catalog.motifs(size):
        for whole in catalog.motifs(size):
            matcher = nx.isomorphism.GraphMatcher(graph(whole), graph(part))
            maps = sum(1 for _ in matcher.subgraph_monomorphisms_iter())
            symmetries = catalog.automorphisms(size, part.edges)
            assert basis.copies(part.name, whole.name) * symmetries == maps


def test_every_basis_inverts():
    for basis in (
        catalog.motif_basis(3, 4),
        catalog.motif_basis(5),
        catalog.orbit_basis(catalog.VERTEX_ORBITS, 4),
        catalog.orbit_basis(catalog.EDGE_ORBITS, 4),
    ):
        assert (basis.to_induced @ basis.contains == np.eye(len(basis.names))).all()


def test_h_inverse_has_the_printed_row_for_wedges():
    p = Fraction(2, 5)
    t = (p - 1) / p
    printed = [0, 0, 0, 1, 2 * t, 3 * t, 3 * t, 4 * t**2, 5 * t**2, 8 * t**3, 12 * t**4]
    assert list(catalog.motif_basis(4).h_inverse(p)[3]) == [value / p**2 for value in printed]
