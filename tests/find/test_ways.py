"""Each way of counting beside an enumeration: in all, and at each vertex and edge."""

import random
from collections import Counter
from contextlib import contextmanager
from functools import partial
from itertools import combinations, product
from math import comb, factorial, perm

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import motif_lib as ml
from motif_lib.methods import effort, residues
from motif_lib.methods.find import counting, tasks
from motif_lib.methods.parts import evaluation, rounds
from tests.find import brute
from tests.find.cases import random_case, tables_of, timed_case
from tests.support import DATA, needs_data, random_edges, real, reference_json, reference_rows, slow

WAYS = ["search", "formula", "residues"]
TABLES = {"per_vertex": True, "per_edge": True}


@contextmanager
def counted_by(way):
    """Gives the searches that ran. ``residues`` is a formula in many small rounds and moduli."""
    with pytest.MonkeyPatch.context() as patch:
        searches, search = [], tasks.search
        patch.setattr(tasks, "search", lambda *given: searches.append(1) or search(*given))
        patch.setattr(counting, "request_for", lambda _: None)
        patch.setattr(counting, "request_at_vertices", lambda _: None)
        patch.setattr(counting, "_as_clique", lambda *_: None)
        if way == "search":
            patch.setattr(counting, "has_formula", lambda _: False)
        else:
            patch.setattr(counting._Searching, "steps", 1e9)
            patch.setattr(evaluation.Evaluation, "steps", 0)
        if way == "residues":
            patch.setattr(evaluation, "moduli_for", lambda _: [5, 7, 11, 2**30 - 35])
            patch.setattr(rounds, "PROGRAM_BYTES", 2000)
        yield searches


def rows_of(table):
    return table.to_arrow().to_pylist()


def assert_equals_enumeration(case, **options):
    """The totals of the places are compared. The tests below compare each place."""
    copies = [each[0] for each in case.copies()]
    result = case.find(**TABLES, **options)
    assert result.count == case.find(**options).count == len(copies)
    at_vertices = Counter(copy[name] for copy in copies for name in brute.names_of(case.edges))
    assert all(at_vertices[row.pop("id")] == sum(row.values()) for row in rows_of(result.vertices))

    table, columns = rows_of(result.edges), result.edges.columns
    if any(edge.name for edge in case.edges):
        assert sorted(row["n"] for row in table) == list(range(len(case.rows)))
        assert all(case.rows[row["n"]].items() <= row.items() for row in table)
    else:
        arcs = [(row["src"], row["dst"]) for row in case.rows if row["src"] != row["dst"]]
        arcs = arcs if result.directed else [tuple(sorted(arc)) for arc in arcs]
        assert [(row["src"], row["dst"]) for row in table] == sorted(set(arcs))
    for row in table:
        uses = sum(
            copy[edge.name] == row["n"] if edge.name else edge.fits(row, copy)
            for copy, edge in product(copies, case.edges)
        )
        assert row["count"] == uses == sum(map(row.get, columns[columns.index("count") + 1 :]))
    return result


def has_distinct_edges(case):
    return not any(
        not (first.name and second.name)
        and (first[:2] == second[:2] or not (first.is_arrow and second.is_arrow))
        for first, second in combinations(case.edges, 2)
        if {*first[:2]} == {*second[:2]}
    )


def drawn(rng, draw=random_case):
    return next(filter(has_distinct_edges, iter(lambda: draw(rng), None)))


@settings(max_examples=120)
@given(st.integers(0, 2**32))
def test_every_way_equals_an_enumeration(seed):
    case, found = drawn(random.Random(seed)), []
    for way in WAYS:
        with counted_by(way):
            found.append(tables_of(assert_equals_enumeration(case, engine="local")))
    assert found[0] == found[1] == found[2]


BY_ORBITS = [
    *((name, {}) for name in ("path4", "star4", "cycle4", "paw", "diamond")),
    ("cycle4", {"non_induced": True}),
    ("diamond", {"non_induced": True}),
    ("diamond", {"non_induced": True, "mappings": True}),
    ("(a)-[]-(b); (b)-[]-(c); (c)-[]-(d); !(a)-[]-(d)", {}),
    ("(a)-[]-(b); (b)-[]-(c); (c)-[]-(d); !(a)-[]-(c)", {"mappings": True}),
]


@pytest.mark.parametrize("more", [{}, {"group_by": "day"}, {"filter": "day > 9"}])
@pytest.mark.parametrize(("pattern", "options"), BY_ORBITS)
def test_a_profiles_orbits_give_what_a_search_gives(pattern, options, more, monkeypatch):
    src, dst = np.array(random_edges(40, 0.4, 1)).T
    edges = pa.table({"src": src, "dst": dst, "day": (src // 30).astype(int)})
    ask = partial(ml.find, edges, pattern, per_vertex=True, engine="local", **options, **more)
    with counted_by("search") as searches:
        expected = ask()
    assert searches or "filter" in more
    monkeypatch.setattr(counting, "_way_for", None)
    found = ask()
    assert (found.counts, found.warnings) == (expected.counts, expected.warnings)
    assert found.vertices.to_arrow().equals(expected.vertices.to_arrow())


@pytest.mark.long
def test_orbits_past_64_bits():
    leaves = 4_000_000
    star = np.c_[np.zeros(leaves, int), np.arange(1, leaves + 1)]
    table = ml.find(star, "star4", per_vertex=True, engine="local").vertices.to_arrow()
    (hub,) = table[:1].to_pylist()
    assert sorted(hub.values()) == [0, 0, comb(leaves, 3)]


@pytest.mark.parametrize(
    ("pattern", "steps_an_edge", "is_searched"),
    [("1>2 2>3 3>4 4>1", 10**8, True), ("1>2 2>3 3>4 4>1", 10**3, False), ("cycle5", 10**8, False)],
)
def test_large_weights_are_made_only_for_a_long_search(
    pattern, steps_an_edge, is_searched, monkeypatch
):
    arcs = [edge[:: (-1) ** at] for at, edge in enumerate(random_edges(14, 0.5, 1))]
    with counted_by("search"):
        expected = ml.find(arcs, pattern, engine="local", **TABLES)
    monkeypatch.setattr(counting, "_BYTES_OF_WEIGHTS", 2**50)
    monkeypatch.setattr(counting, "_WORTH_LARGE_WEIGHTS", steps_an_edge)
    with counted_by("formula") as searches:
        found = ml.find(arcs, pattern, engine="local", **TABLES)
    assert bool(searches) == is_searched
    assert tables_of(found) == tables_of(expected) and found.count


def test_formulas_serve_direction_conditions_and_absent_edges():
    rng, served = random.Random(0), Counter()
    for case in (drawn(rng) for _ in range(150)):
        with counted_by("formula") as searches:
            if case.copies() and assert_equals_enumeration(case, engine="local") and not searches:
                served.update(key for key, value in case._asdict().items() if value)
                served.update({"arrows": any(e.is_arrow for e in case.edges)})
                served.update({"named": any(e.name for e in case.edges)})
    assert all(served[key] for key in ("conditions", "forbidden", "induced", "arrows", "named"))


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_the_edges_of_a_search_in_time(seed):
    assert_equals_enumeration(drawn(random.Random(seed), timed_case), engine="local")


def by_networkx(graph, pattern, induced):
    """Every embedding, as the vertex of the graph for each of the pattern's."""
    kind = "DiGraphMatcher" if graph.is_directed() else "GraphMatcher"
    matcher = getattr(nx.isomorphism, kind)(graph, pattern)
    maps = matcher.subgraph_isomorphisms_iter if induced else matcher.subgraph_monomorphisms_iter
    return [{mine: theirs for theirs, mine in each.items()} for each in maps()]


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.sampled_from(WAYS))
def test_each_place_of_a_larger_pattern_equals_networkx(seed, way):
    rng = random.Random(seed)
    size, directed = rng.randint(4, 7), rng.random() < 0.3
    pattern = nx.DiGraph() if directed else nx.Graph()
    pattern.add_edges_from((rng.randrange(v), v) for v in range(1, size))
    pattern.add_edges_from(rng.sample(range(size), 2) for _ in range(rng.randint(0, 2 * size)))
    graph = nx.gnp_random_graph(8, rng.uniform(0.3, 0.7), seed, directed)
    graph.add_edges_from(pattern.edges)
    induced = size < 6 and rng.random() < 0.4
    maps, symmetries = by_networkx(graph, pattern, induced), by_networkx(pattern, pattern, True)
    with counted_by(way):
        found = ml.find(graph, pattern, induced=induced, engine="local", **TABLES)
    assert found.count * len(symmetries) == len(maps)
    for place in found.vertices.columns[1:]:
        orbit = {each[int(place)] for each in symmetries}
        taken = Counter(each[v] for each in maps for v in orbit)
        assert (found.vertices[place] * len(symmetries)).tolist() == [taken[v] for v in range(8)]
    key = tuple if directed else frozenset
    for place in found.edges.columns[3:]:
        orbit = {key(each[int(end)] for end in place.split("_")) for each in symmetries}
        taken = Counter(key(each[end] for end in edge) for each in maps for edge in orbit)
        expected = [taken[key(ends)] for ends in zip(found.edges["src"], found.edges["dst"])]
        assert (found.edges[place] * len(symmetries)).tolist() == expected


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_cliques_equal_networkx(seed):
    rng = random.Random(seed)
    graph = nx.gnp_random_graph(*rng.choice([(12, 0.8), (16, 0.6), (30, 0.3)]), seed)
    least = rng.randint(3, 6)
    sizes = f"clique{least}..{rng.choice(['', least, least + 1, least + 3])}"
    cliques = [each for each in nx.enumerate_all_cliques(graph) if len(each) >= least]
    found = ml.find(graph, sizes, engine="local", **TABLES)
    assert found.counts == ml.find(graph, sizes, engine="local").counts
    if sizes.endswith("."):
        assert list(found.counts)[-1] == f"clique{max(map(len, cliques), default=least)}"
    for name, count in found.counts.items():
        own = [sorted(each) for each in cliques if f"clique{len(each)}" == name]
        at_vertices = Counter(v for each in own for v in each)
        at_edges = Counter(pair for each in own for pair in combinations(each, 2))
        assert count == len(own)
        assert found.vertices[name].tolist() == [at_vertices[v] for v in graph]
        assert found.edges[name].tolist() == [at_edges[pair] for pair in sorted(graph.edges)]


def test_cliques_among_more_neighbours_than_a_word_has_bits():
    edges = [*random_edges(150, 0.5, 1), *combinations(range(0, 150, 11), 2)]
    for name in ("clique4", "clique6"):
        with counted_by("search"):
            expected = ml.find(edges, name, engine="local", **TABLES)
        assert tables_of(ml.find(edges, name, engine="local", **TABLES)) == tables_of(expected)
        assert ml.find(edges, "clique3..", engine="local").counts[name] == expected.count


def test_cliques_past_any_number_that_spark_has(engine, tmp_path):
    edges, names = list(combinations(range(140), 2)), ["clique5", "clique20", "clique70"]
    ml.find(edges, names, engine=engine, output=tmp_path / "out", **TABLES)
    found = ml.load_result(tmp_path / "out")
    assert list(found.counts.values()) == [comb(140, k) for k in (5, 20, 70)]
    vertices, edges = found.vertices.to_arrow(), found.edges.to_arrow()
    assert list(map(str, vertices.schema.types[1:])) == ["int64", "decimal128(38, 0)", "string"]
    for name, size in zip(names, (5, 20, 70)):
        assert set(map(int, vertices[name].to_pylist())) == {comb(139, size - 1)}
        assert set(map(int, edges[name].to_pylist())) == {comb(138, size - 2)}


def test_formulas_past_64_bits(engine, monkeypatch):
    """Powers of an even degree wrap to exactly 0, which must not pass for an empty place."""
    monkeypatch.setattr(effort, "_STEPS_FOR_A_CLUSTER", 0)
    n, pattern = 2**11, [(hub, leaf) for hub in "ab" for leaf in "cdefgh"]
    edges = np.array([(hub, leaf) for hub in (-1, -2, -3) for leaf in range(n)])
    found = ml.find(edges, [*pattern, ("a", "i")], engine=engine, **TABLES)
    assert found.count == 6 * comb(n, 6) * (n - 6) > 2**70
    hub, *_, leaf = rows_of(found.vertices)
    assert (hub["a"], hub["b"]) == (found.count // 3, found.count // 3)
    assert (leaf["c"], leaf["i"]) == (6 * found.count // n, found.count // n)
    assert set(found.edges["a_i"]) == {found.count // (3 * n)}


def test_paths_and_cycles_of_a_clique():
    found = ml.find(list(combinations(range(60), 2)), ["path8", "cycle8"], non_induced=True)
    assert found.counts == {"path8": perm(60, 8) // 2, "cycle8": comb(60, 8) * factorial(7) // 2}


@given(st.lists(st.integers(0, 2**200), min_size=1, max_size=5))
def test_counts_come_back_from_their_residues(counts):
    moduli = residues.moduli_for(max(counts))
    parts = [np.array([count % modulus for count in counts]) for modulus in moduli]
    assert residues.from_residues(parts, moduli).tolist() == counts


@needs_data("reference", "graphs")
@pytest.mark.parametrize("name", reference_json("cliques.json"))
def test_the_cliques_of_published_graphs(name):
    assert ml.find(real(name), "clique3..").counts == reference_json("cliques.json")[name]


@needs_data("reference", "graphs")
@pytest.mark.parametrize(
    "row", reference_rows("sparse_patterns.tsv"), ids=lambda row: row["copies"]
)
def test_sparse_patterns_of_published_graphs(row):
    assert ml.find(DATA / row["file"], row["pattern"]).count == int(row["copies"])


@pytest.mark.parametrize("way", ["formula", *slow("search", "residues")])
def test_on_spark(way, spark, monkeypatch):
    monkeypatch.setattr(effort, "_STEPS_FOR_A_CLUSTER", 0)
    edges, rng = random_edges(14, 0.5, 1), random.Random(1)
    arcs = [edge[:: rng.choice([1, -1])] for edge in edges]
    patterns = {"ring": "1>2 2>3 3>4 4>1", "paw": "(a)-[e]-(b)-[f]-(c)-[g]-(a)-[]->(d)"}
    with counted_by("search"):
        expected = ml.find(arcs, patterns, engine="local", **TABLES)
    with counted_by(way), pytest.MonkeyPatch.context() as patch:
        patch.setattr(rounds, "PROGRAM_BYTES", 2**26)
        found = ml.find(arcs, patterns, engine="broadcast", **TABLES)
    assert tables_of(found) == tables_of(expected) and all(found.counts.values())
