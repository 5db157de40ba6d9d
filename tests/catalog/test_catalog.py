from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import orbit_count
import pytest

from motif_lib.catalog.basis import basis_of_size, motif_basis, orbit_basis
from motif_lib.catalog.motifs import MOTIFS, automorphisms, degree, motifs_of_size
from motif_lib.catalog.orbits import EDGE_ORBITS, VERTEX_ORBITS, Orbit, edge_places, vertex_places
from motif_lib.methods.exact.families import FAMILIES
from motif_lib.methods.exact.four import FOUR
from tests.support import needs_data, reference_rows

CONNECTED_FIVE = [motif for motif in motifs_of_size(5) if motif.connected]


@needs_data("reference")
def test_names_and_shapes_follow_the_reference():
    listed = [m for m in MOTIFS.values() if m.size < 5 or m.connected]
    assert [(m.name, str(m.size), " ".join(f"{a}{b}" for a, b in m.edges)) for m in listed] == [
        (row["name"], row["size"], row["edges"]) for row in reference_rows("motifs.tsv")
    ]
    orbits = VERTEX_ORBITS + EDGE_ORBITS
    degrees = [sorted(str(degree(o.motif.edges, v)) for v in o.place) for o in orbits]
    assert [(o.name, o.motif.name, "-".join(d)) for o, d in zip(orbits, degrees)] == [
        (row["column"], row["motif"], row["degree_in_motif"])
        for row in reference_rows("orbits.tsv")[1:]
    ]


@pytest.mark.parametrize("size", [3, 4, 5])
def test_containment_agrees_with_networkx(size):
    def graph(motif):
        shape = nx.empty_graph(size)
        shape.add_edges_from(motif.edges)
        return shape

    basis = basis_of_size(size)
    for part in motifs_of_size(size):
        for whole in motifs_of_size(size):
            matcher = nx.isomorphism.GraphMatcher(graph(whole), graph(part))
            maps = sum(1 for _ in matcher.subgraph_monomorphisms_iter())
            symmetries = len(automorphisms(part))
            assert basis.copies(part.name, whole.name) * symmetries == maps


def derived(places_of, motifs):
    return tuple(Orbit(f"{m.name} {p}", m, p) for m in motifs for p in places_of(m))


@pytest.mark.parametrize("family", FAMILIES.values())
def test_a_family_names_each_of_its_orbits_once(family):
    for named, places_of in (
        (family.vertex_orbits, vertex_places),
        (family.edge_orbits, edge_places),
    ):
        motifs = [
            m
            for m in family.motifs
            if m.connected or (named is not family.edge_orbits and m.size < 5)
        ]
        assert not named or sorted(o[1:] for o in named) == sorted(
            o[1:] for o in derived(places_of, motifs)
        )


def test_the_orbits_of_five_vertices_are_orcas():
    motifs = CONNECTED_FIVE
    vertices, edges = derived(vertex_places, motifs), derived(edge_places, motifs)
    numbers = {"vertices": [], "edges": []}
    for orbit in vertices + edges:
        graph, places = nx.Graph(orbit.motif.edges), sorted(orbit.places)
        if orbit in vertices:
            rows = orbit_count.node_orbit_counts(graph, 5, list(range(5)))[np.ravel(places), 15:]
        else:
            rows = orbit_count.edge_orbit_counts(graph, 5, list(orbit.motif.edges))
            rows = rows[[orbit.motif.edges.index(place) for place in places], 12:]
        (number,) = set(np.nonzero(rows)[1])
        numbers["vertices" if orbit in vertices else "edges"].append(number)
    assert sorted(numbers["vertices"]) == list(range(58))
    assert sorted(numbers["edges"]) == list(range(56))


def test_orbit_containment_agrees_with_networkx():
    orbits = derived(vertex_places, CONNECTED_FIVE)
    expected = np.zeros((58, 58))
    for part, whole in product(CONNECTED_FIVE, repeat=2):
        matcher = nx.isomorphism.GraphMatcher(nx.Graph(whole.edges), nx.Graph(part.edges))
        maps = list(matcher.subgraph_monomorphisms_iter())
        for (i, inner), (j, outer) in product(enumerate(orbits), repeat=2):
            if (inner.motif, outer.motif) == (part, whole):
                hits = sum((to[outer.place[0]],) in inner.places for to in maps)
                expected[i, j] = hits / len(automorphisms(part))
    assert (orbit_basis(orbits).contains == expected).all()


def test_every_basis_inverts():
    for basis in (
        motif_basis(FOUR.motifs),
        basis_of_size(5),
        orbit_basis(VERTEX_ORBITS),
        orbit_basis(EDGE_ORBITS),
    ):
        assert (basis.to_induced @ basis.contains == np.eye(len(basis.names))).all()


def test_h_inverse_has_the_printed_row_for_wedges():
    p = Fraction(2, 5)
    t = (p - 1) / p
    printed = [0, 0, 0, 1, 2 * t, 3 * t, 3 * t, 4 * t**2, 5 * t**2, 8 * t**3, 12 * t**4]
    assert list(basis_of_size(4).h_inverse(p)[3]) == [value / p**2 for value in printed]
