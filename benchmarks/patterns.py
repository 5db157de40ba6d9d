"""``find`` beside GraphPi, Peregrine, DuckDB and GraphFrames."""

import os
import re
import statistics
import subprocess
import tempfile
from itertools import combinations
from pathlib import Path

import duckdb
import networkx as nx
import numpy as np
import pandas as pd

import motif_lib as ml
from benchmarks.inputs import Inputs, edge_array, label, rmat, simple_edges
from benchmarks.measure import heading, process, row, submit, timed

SIX = {
    "6-clique": list(combinations(range(6), 2)),
    "Octahedron": [(a, b) for a, b in combinations(range(6), 2) if a + b != 5],
    "Prism": [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (0, 3), (1, 4), (2, 5)],
}
SQUARE = "(a)-[]->(b); (b)-[]->(c); (c)-[]->(d); (d)-[]->(a)"
MOST_SECONDS = 15


def peer(answer: str, expected: int, *command: object, **more: str) -> tuple[float, str]:
    """Its seconds as a whole process, and how to show them."""

    def run() -> str:
        settings = {"timeout": MOST_SECONDS, "env": os.environ | more, "text": True}
        return subprocess.check_output(list(map(str, command)), **settings)

    try:
        seconds, printed = timed(run)
    except subprocess.TimeoutExpired:
        return MOST_SECONDS, f"over {MOST_SECONDS}"
    is_right = int(re.findall(answer, printed)[-1]) == expected
    return seconds, f"{seconds:.3g}{'' if is_right else ', wrong'}"


def six_vertices(inputs: Inputs, folder: Path) -> None:
    heading("Six vertices", ["Pattern", "Ours (s)", "GraphPi", "Peregrine", "The faster / ours"])
    ratios = []
    for path in inputs.real("ca-CondMat", "email-Enron"):
        n, edges = simple_edges(edge_array(path))
        np.savetxt(plain := folder / "edges.txt", edges, "%d")
        np.savetxt(sized := folder / "sized.txt", np.r_[[[n, len(edges)]], edges], "%d")
        (binary := folder / label(path)).mkdir()
        if inputs.peregrine:
            process(inputs.peregrine / "convert_data", plain, binary)
        triangles = str(ml.find(edges, "triangle").count)
        for name, pairs in list(SIX.items())[: 3 if len(edges) < 10**5 else 2]:
            ours, found = timed(lambda pairs=pairs: ml.find(plain, pairs), 3)
            peers = [(np.inf, "-")] * 2
            if inputs.graphpi:
                matrix = "".join(str(int((min(p), max(p)) in pairs)) for p in np.ndindex(6, 6))
                command = inputs.graphpi, "Wiki-Vote", sized, 6, matrix
                peers[0] = peer(r"ans (\d+)", found.count, *command, TRIANGLES=triangles)
            if inputs.peregrine:
                np.savetxt(folder / "pattern.graph", np.add(pairs, 1), "%d")
                command = inputs.peregrine / "count", binary, folder / "pattern.graph", 2
                peers[1] = peer(r": (\d+)\n", found.count, *command)
            ratios.append(min(peers)[0] / ours)
            row(f"{name}, {label(path)}", ours, *(shown for _, shown in peers), ratios[-1])
    row("Geometric mean", "", "", "", statistics.geometric_mean(ratios))


def by_duckdb(arcs: np.ndarray) -> tuple[float, int]:
    """The best of its own order, a chain of joins, and two halves that meet."""
    database = duckdb.connect()
    database.register("given", pd.DataFrame(arcs, columns=["s", "d"]))
    database.sql("create table e as select distinct s, d from given where s <> d")
    chain = """select count(*) from e p join e q on p.d = q.s and p.s < p.d and p.s < q.d
        join e r on q.d = r.s and p.s < r.d and p.d <> r.d join e t on r.d = t.s and t.d = p.s"""
    halves = """select count(*) from
        (select p.s a, p.d b, q.d c from e p join e q on p.d = q.s and p.s < p.d and p.s < q.d) x
        join (select r.s c, r.d d, t.d a from e r join e t
            on r.d = t.s and t.d < t.s and t.d < r.s) y
        on x.a = y.a and x.c = y.c and x.b <> y.d"""
    tries = []
    for disabled in ("", "join_order"):
        database.sql(f"set disabled_optimizers = '{disabled}'")
        tries += [timed(lambda q=q: database.sql(q).fetchall()[0][0], 3) for q in (chain, halves)]
    return min(tries)


def lists(inputs: Inputs, folder: Path) -> None:
    heading("Directed 4-cycles", ["Job", "Copies", "Ours (s)", "Peer (s)", "Peer / ours"])
    for path in inputs.real("wiki-Vote"):
        arcs = edge_array(path)
        ours, found = timed(lambda: ml.find(arcs, SQUARE, instances=True), 5)  # noqa: B023
        theirs, count = by_duckdb(arcs)
        assert count == len(found.instances)
        row(f"{label(path)}: listed; DuckDB counts", count, ours, theirs, theirs / ours)
    for path in inputs.real("soc-Epinions1"):
        flags = "--instances", "--json", "--output", folder / "ours"
        ours, done = timed(lambda: submit("jobs/run_find.py", path, SQUARE, *flags))  # noqa: B023
        job = "--jars", process("motif", "jars").stdout.strip(), "benchmarks/find_job.py"
        theirs, count = timed(lambda: submit(*job, path, SQUARE, folder / "theirs"))  # noqa: B023
        assert [int(count.stdout)] == list(done.counts.values())
        row(f"{label(path)}: written; GraphFrames", int(count.stdout), ours, theirs, theirs / ours)


def through_a_vertex() -> None:
    heading(
        "4-cycles through one vertex", ["Graph", "Whole (s)", "Median vertex (ms)", "Whole / one"]
    )
    arcs = rmat(22, 20_200_000, 0.45, 0.22)
    graph = ml.load_graph(arcs, directed=True)
    ids = np.random.default_rng(1).choice(np.unique(arcs), 101).tolist()
    for name, pattern in (("directed", SQUARE), ("undirected", "a-b,b-c,c-d,d-a")):
        whole, _ = timed(lambda p=pattern: ml.find(graph, p, per_vertex=True))
        each = (
            timed(lambda p=pattern, v=v: ml.find(graph, p, containing=v, instances=True))[0]
            for v in ids
        )
        one = statistics.median(each)
        row(f"{graph.stats.edges:,} edges, {name}", whole, 1000 * one, whole / one)


def memory(inputs: Inputs, folder: Path) -> None:
    heading("Writing a list", ["Instances", "Seconds", "Peak memory (MB)"])
    for path in inputs.real("soc-Epinions1"):
        for count in (10**6, 10**8):
            command = "motif", "find", path, "a-b,b-c,c-d,d-a", "--limit", count, "--output"
            seconds, done = timed(lambda c=command, n=count: process(*c, folder / str(n)))
            row(count, seconds, done.peak_bytes // 10**6)


def labelled(folder: Path) -> None:
    """A graph of the size and the skew of labels that HPRD has."""
    heading(
        "16 labelled vertices", ["Patterns", "Reading (ms)", "Reading and finding (ms)", "Ratio"]
    )
    graph, rng = nx.powerlaw_cluster_graph(8750, 4, 0.3, seed=1), np.random.default_rng(1)
    shares = 1 / np.arange(3, 303)
    labels = rng.choice(300, len(graph), p=shares / shares.sum())
    nx.to_pandas_edgelist(graph).to_csv(edges := folder / "graph.csv", index=False)
    pd.DataFrame({"id": graph, "label": labels}).to_csv(listed := folder / "ids.csv", index=False)
    reading, _ = timed(lambda: ml.load_graph(edges, vertices=listed), 21)
    seconds = []
    for start in rng.choice(len(graph), 20).tolist():
        walk = [start]
        while len(set(walk)) < 16:
            walk.append(int(rng.choice(list(graph[walk[-1]]))))
        pattern = "; ".join(f"(v{a})-[]-(v{b})" for a, b in graph.subgraph(walk).edges)
        where = " AND ".join(f"v{v}.label = {labels[v]}" for v in set(walk))
        took, found = timed(
            lambda p=pattern, w=where: ml.find(edges, p, where=w, vertices=listed), 3
        )
        assert found.count
        seconds.append(took)
    median = statistics.median(seconds)
    row("The median of 20", 1000 * reading, 1000 * median, median / reading)


def run(inputs: Inputs) -> None:
    ml.find([(0, 1), (1, 2)], SQUARE, instances=True, per_vertex=True)  # compile
    with tempfile.TemporaryDirectory() as name:
        six_vertices(inputs, Path(name))
        lists(inputs, Path(name))
        through_a_vertex()
        memory(inputs, Path(name))
        labelled(Path(name))
