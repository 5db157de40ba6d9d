"""The interface and the stored results of commit 3019cfc, which every later release must keep.

This file uses public names only. A new release gets a file of its own; change nothing here.
"""

import inspect
import json
import pickle
import runpy
import shutil
import sys
from importlib.metadata import entry_points
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse
from chispa import assert_df_equality

import motif_lib as ml
from tests import brute
from tests.support import ROOT, run, write_edges

STORED = ROOT / "tests/data/format-1"
EDGES = [*combinations(range(5), 2), *((k, (3 * k + 1) % 14) for k in range(14)), (5, 6), (6, 8)]
PAW = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "é")]
GRAPHS = {"first": EDGES, "paw": PAW, "star": [(0, k) for k in range(1, 6)], "none": [(0, 1)]}
ATTACHMENT = "preferential-attachment"

# Each stored folder, and the call that wrote it.
CALLS = {
    "info": ("info", EDGES, {"metrics": True}),
    "profile": ("profile", PAW, {"per_vertex": True, "per_edge": True}),
    "sparsified": ("profile", EDGES, {"keep": 0.5, "repeats": 3, "per_vertex": True, "seed": 1}),
    "sample": ("sample", EDGES, {"error": 0.2, "max_samples": 5000, "seed": 1}),
    "plan": ("plan", EDGES, {"error": 0.1, "pilot": 2000, "keep": 0.5, "seed": 1}),
    "updated-sketch": (
        "sketch",
        EDGES,
        {"pattern": "wedge", "estimators": 8, "delete": [(0, 1)], "seed": 1},
    ),
    "compare": ("compare", GRAPHS, {"clusters": 2, "seed": 1}),
    "significance": ("significance", EDGES, {"rewirings": 5, "seed": 1}),
    "fit": ("fit", EDGES, {"models": [ATTACHMENT], "seed": 1}),
    "generate": (
        "generate",
        ATTACHMENT,
        {"vertices": 9, "parameters": {"edges_per_vertex": 2}, "seed": 1},
    ),
}
# The others draw random numbers from libraries that do not promise the same ones in every release.
REPEATABLE = ("info", "profile", "sparsified", "updated-sketch")
# These intervals missed the true count too often, and a31ee97 widened them.
CORRECTED = {
    "sparsified": {
        "empty3": {"low": 47.17935749, "high": 222.15397584},
        "edge3": {"stderr": 12.57643299, "low": 123.8287231, "high": 212.1712769},
        "wedge": {"stderr": 7.08284312, "low": 26.89047193, "high": 85.10952807},
        "triangle": {"low": -18.59749199, "high": 29.26415865},
        "empty4": {"low": -122.85978388, "high": 346.19311721},
        "edge4": {"stderr": 46.12844386, "low": 267.15646566, "high": 498.17686767},
        "matching4": {"stderr": 17.09775814, "low": 10.71491068, "high": 122.61842265},
        "wedge4": {"low": 26.42488016, "high": 442.90845317},
        "path4": {"low": 43.92866571, "high": 190.73800096},
        "triangle4": {"low": -129.26264176, "high": 203.92930842},
        "star4": {"low": -7.68139738, "high": 77.01473072},
        "paw": {"stderr": 13.08943594, "low": -32.11473833, "high": 32.11473833},
        "diamond": {"low": -35.72778434, "high": 57.06111767},
        "clique4": {"low": -90.61043732, "high": 90.61043732},
    },
    "updated-sketch": {"wedge": {"low": -348.97460133, "high": 657.55676753}},
}

REQUIRED = inspect.Parameter.empty
CHANCE = {"confidence": 0.95, "seed": None}
SAMPLER = {"size": None, "method": None, "interval": "binomial", **CHANCE}
# The parameters that may be given by position, and every default.
SIGNATURES = {
    "info": (["edges"], {"metrics": False}),
    "profile": (
        ["edges"],
        {"size": 4, "per_vertex": False, "per_edge": False, "non_induced": False, "keep": 1}
        | {"repeats": 5, **CHANCE},
    ),
    "sample": (["edges"], {"samples": None, "error": None, "max_samples": 50_000_000, **SAMPLER}),
    "plan": (
        ["edges"],
        {"error": REQUIRED, "pilot": 200_000, "keep": None, "bounds": None, **SAMPLER},
    ),
    "sketch": (
        ["edges"],
        {"edges": None, "pattern": None, "estimators": None, "delete": None, "merge": ()}
        | {"stream": False, **CHANCE},
    ),
    "compare": (
        ["graphs"],
        {"size": 4, "clusters": None, "group_by": None, "samples": 200_000, "seed": None},
    ),
    "significance": (["edges"], {"size": 4, "rewirings": 100, "swaps_per_edge": 10, "seed": None}),
    "fit": (
        ["edges"],
        {"models": ("kronecker", "nearest-neighbor", "forest-fire", ATTACHMENT), "seed": None},
    ),
    "generate": (["model"], {"vertices": REQUIRED, "parameters": REQUIRED, "seed": None}),
    "load_graph": (["edges"], {}),
    "load_result": (["folder"], {}),
    "sparsify": (["edges", "keep", "seed"], {"seed": 0, "src": None, "dst": None}),
    "h_inverse": (["counts", "keep"], {"non_induced": False, "by": ()}),
    "sparsify_bounds": (["edges"], {"keep": None, "error": None, "confidence": 0.95}),
}

# Between them, a command's entries use each of its own keywords, and so each of its flags.
SEEDED = {"confidence": 0.9, "seed": 3}
USES = [
    ("info", {"metrics": True}),
    ("profile", {"size": 3, "per_vertex": True, "per_edge": True, "non_induced": True}),
    ("profile", {"keep": 0.6, "repeats": 2, "per_vertex": False, **SEEDED}),
    ("sample", {"size": 4, "method": "centered", "samples": 500, "interval": "chernoff", **SEEDED}),
    ("sample", {"error": 0.3, "max_samples": 2000, "seed": 3}),
    (
        "plan",
        {"error": 0.1, "size": 4, "method": "pooled", "pilot": 500, "keep": 0.5, "bounds": True}
        | {"interval": "binomial", **SEEDED},
    ),
    ("sketch", {"pattern": "0-1,1-2", "estimators": 4, "stream": True, **SEEDED}),
    ("sketch", {"delete": "edges.csv", "merge": [str(STORED / "sketch")]}),
    ("compare", {"size": 5, "clusters": 1, "group_by": "day", "samples": 300, "seed": 3}),
    ("significance", {"size": 3, "rewirings": 3, "swaps_per_edge": 2, "seed": 3}),
    ("fit", {"models": [ATTACHMENT], "seed": 3}),
    ("generate", {"vertices": 9, "parameters": {"edges_per_vertex": 2}, "seed": 3}),
]
READING = {
    **{"format": "csv", "src": "src", "dst": "dst", "delimiter": "comma", "header": True},
    **{"comments": "#", "skip_bad_rows": True, "sheet": "edges", "read_options": {"a": "b"}},
}
RUNNING = {"engine": "local", "jars": ".", "output": "out", "overwrite": True}
RUNNING |= {"output_format": "csv", "report": "report.html"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{a},{b},{i % 2}\n" for i, (a, b) in enumerate(EDGES))
    Path("edges.csv").write_text(f"src,dst,day\n{rows}")
    Path("ids.txt").write_text("0\n99\n")


def entry_point(name):
    (found,) = {each.value: each for each in entry_points(name=name)}.values()
    return found.load()


def flags_for(options):
    words = []
    for name, value in options.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif isinstance(value, dict):
            words += [f"--{flag}", *(f"{key}={item}" for key, item in value.items())]
        else:
            words += [f"--{flag}", *map(str, value if isinstance(value, list) else [value])]
    return words


def assert_keeps(new, old, values):
    """Every key of ``old`` is in ``new``, at any depth; and if asked, every value."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys()
        for key in old.keys() - {"warnings"}:
            assert_keeps(new[key], old[key], values)
    elif isinstance(old, list):
        assert isinstance(new, list) and (len(new) == len(old) or not values)
        for pair in zip(new, old):
            assert_keeps(*pair, values)
    elif values:
        assert new == (pytest.approx(old) if isinstance(old, float) else old)
        assert type(new) is type(old)


def test_the_public_names():
    assert {*SIGNATURES, "Result", "MotifError"} <= set(ml.__all__)
    assert issubclass(ml.MotifError, ValueError)
    with pytest.raises(TypeError, match="per_vertx"):
        ml.profile(EDGES, per_vertx=True)


@pytest.mark.parametrize("name", SIGNATURES)
def test_positions_and_defaults(name):
    positional, defaults = SIGNATURES[name]
    parameters = inspect.signature(getattr(ml, name)).parameters
    assert list(parameters)[: len(positional)] == positional
    assert all(parameters[p].kind is inspect.Parameter.POSITIONAL_OR_KEYWORD for p in positional)
    assert {key: parameters[key].default for key in defaults} == defaults
    used = {key for command, options in USES if command == name for key in options}
    assert not used or used == defaults.keys() - {"edges"}


@pytest.mark.parametrize(("command", "own"), USES)
def test_every_keyword_flag_and_job_script(command, own, capsys, monkeypatch):
    source = ATTACHMENT if command == "generate" else "edges.csv"
    shared = RUNNING | ({} if command == "generate" else READING)
    shared |= {} if command in ("generate", "compare") else {"vertices": "ids.txt"}
    result = getattr(ml, command)(source, **own, **shared)
    assert isinstance(result, ml.Result)
    assert result.summary == json.loads(Path("out/summary.json").read_text())
    assert "<title>motif " in Path("report.html").read_text()
    assert all(Path(f"out/{table}.csv").exists() for table in result.summary["tables"])

    arguments = [source, *flags_for(own | shared), "--json", "--quiet"]
    monkeypatch.setattr(sys, "argv", ["job", *arguments])
    runpy.run_path(str(ROOT / f"jobs/run_{command}.py"), run_name="__main__")
    assert_keeps(json.loads(capsys.readouterr().out), result.summary, values=True)


def test_the_reading_keywords_take_effect():
    Path("odd.txt").write_text("!note\nw|from|to\n.5|1|2\n.5|3\n.5|2|3\n")
    options = {"delimiter": "pipe", "comments": "!", "header": True, "skip_bad_rows": True}
    found = ml.info("odd.txt", src=1, dst="to", vertices=[9], engine="local", **options)
    assert found.summary["graph"] == {
        **{"vertices": 4, "edges": 2, "self_loops_dropped": 0, "duplicates_dropped": 0},
        "bad_rows_skipped": 1,
    }
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    second = book.create_sheet("second")
    for edge in EDGES:
        second.append(edge)
    book.save("book.xlsx")
    assert ml.profile("book.xlsx", sheet="second", engine="local").counts == brute.profile(EDGES)[0]


@pytest.mark.parametrize(
    "make",
    [
        np.array,
        pd.DataFrame,
        nx.Graph,
        lambda edges: pa.table(dict(zip(["src", "dst"], zip(*edges)))),
        lambda edges: scipy.sparse.coo_matrix((np.ones(len(edges)), tuple(zip(*edges)))),
        lambda edges: Path(write_edges(Path("edges.txt"), edges)),
        lambda edges: ml.load_graph(edges, engine="local", output="unused", overwrite=True),
        lambda edges: ml.profile(edges, per_edge=True, engine="local"),
        lambda edges: ml.profile(edges, per_edge=True, engine="local").edges,
    ],
)
def test_every_source(make):
    assert ml.profile(edges=make(EDGES), engine="local").counts == brute.profile(EDGES)[0]


def test_the_members_of_a_result():
    counts, vertices, edges = brute.profile(EDGES)
    result = ml.profile(EDGES, per_vertex=True, per_edge=True, engine="local")
    assert (result.counts, result.stderr, result.intervals) == (counts, {}, {})
    assert json.loads(result.to_json()) == result.summary
    assert list(result.tables) == ["counts", "vertices", "edges"]
    assert result.vertices.to_arrow().to_pylist() == vertices
    assert result.edges.to_pandas().to_dict("records") == edges
    assert (len(result.edges), result.edges.columns) == (len(edges), list(edges[0]))
    assert len(result.local_profile.columns) == 12

    features = result.features
    expected = np.log1p([[row[name] for name in features.names] for row in vertices])
    assert expected.shape == (len(features), 15)
    assert np.allclose(features, expected) and np.allclose(features.to_pandas(), expected)

    assert f"{counts['empty4']:,}" in str(result) and "clique4" in result._repr_html_()
    assert len(result.plot().axes[0].patches) == len(counts)
    for _ in range(2):
        result.save(output="saved", overwrite=True, output_format="orca")
    assert np.loadtxt("saved/vertices.orca").shape == expected.shape
    assert np.loadtxt("saved/edges.orca").shape == (len(edges), 12)
    for again in (pickle.loads(pickle.dumps(result)), ml.Result(result.summary, result.tables)):
        assert (str(again), again.vertices.to_arrow().to_pylist()) == (str(result), vertices)


def test_the_bounds():
    options = {"confidence": 0.9, "engine": "local", "report": "unused.html"}
    at_keep = ml.sparsify_bounds(EDGES, keep=0.9, **options)
    assert list(at_keep) == ["read-k, Theorem 1", "read-k, Theorem 3", "Kim-Vu"]
    first = at_keep["read-k, Theorem 1"]
    assert tuple(first) == (first.keep, first.error, first.relative_to, first.vacuous)
    assert ml.sparsify_bounds(EDGES, error=0.5, **options)["Kim-Vu"].keep > 1


def test_the_spark_members(spark):
    frame = spark.createDataFrame(EDGES, "u long, v long")
    kept = ml.sparsify(frame, 0.5, 1, src="u", dst="v")
    options = {"non_induced": True, "engine": "local"}
    seen = ml.profile(kept, vertices=range(14), per_vertex=True, **options)
    expected = ml.profile(EDGES, keep=0.5, seed=1, repeats=1, **options)
    counts = seen.tables["counts"].to_spark(spark).selectExpr("1 as day", "*")
    assert_df_equality(
        ml.h_inverse(counts, 0.5, non_induced=True, by=["day"]).drop("day"),
        expected.tables["counts"].to_spark().select("motif", "size", "count"),
        ignore_row_order=True,
    )
    assert seen.features.to_spark(spark).columns == ["id", "features"]

    frame.createOrReplaceTempView("released_edges")
    Path("marked.csv").write_text("".join(f"{a}~{b}\n" for a, b in EDGES))
    source = {"format": "org.apache.spark.sql.execution.datasources.csv.CSVFileFormat"}
    for result in (
        ml.profile("released_edges", format="table", engine="broadcast"),
        ml.profile("marked.csv", read_options={"sep": "~"}, engine="auto", **source),
    ):
        assert (result.summary["engine"], result.counts) == ("broadcast", brute.profile(EDGES)[0])


def test_the_entry_points(capsys, monkeypatch):
    Path("job.toml").write_text('input = "edges.csv"\nengine = "local"\njson = true\nsize = 3\n')
    monkeypatch.setattr(sys, "argv", ["motif", "profile", "--config", "job.toml"])
    for name in ("motif", "motif-task"):
        entry_point(name)()
        rows = json.loads(capsys.readouterr().out)["counts"]
        assert {row["motif"]: row["count"] for row in rows} == brute.profile(EDGES, size=3)[0]

    monkeypatch.setattr(sys, "argv", ["motif", "profile", "missing.txt", "--engine", "local"])
    with pytest.raises(SystemExit, match="2"):
        entry_point("motif")()
    with pytest.raises(ml.MotifError):
        entry_point("motif-task")()
    assert run(sys.executable, "-m", "motif_lib", "--version").stdout == f"{ml.__version__}\n"


def test_the_jars_command(jars, spark, capsys, monkeypatch):
    Path("jars").mkdir()
    copies = [str(Path(shutil.copy(jar, "jars")).resolve()) for jar in jars.split(",")]
    monkeypatch.setattr(sys, "argv", ["motif", "jars", "jars", "--spark", spark.version[0]])
    entry_point("motif")()
    assert capsys.readouterr().out == ",".join(copies) + "\n"


@pytest.mark.parametrize("name", [*CALLS, "sketch"])
def test_a_stored_result_opens_whole(name):
    assert_opens_whole(STORED / name)


def assert_opens_whole(stored):
    summary = json.loads((stored / "summary.json").read_text())
    result = ml.load_result(stored)
    assert isinstance(result, ml.Result) and result.summary == summary
    rows = summary.get("counts", [])
    assert result.counts == {row["motif"]: row["count"] for row in rows}
    assert result.stderr == {row["motif"]: row["stderr"] for row in rows if "stderr" in row}
    assert result.intervals == {r["motif"]: (r["low"], r["high"]) for r in rows if "low" in r}
    assert (result.vertices is None) == ("vertices" not in summary["tables"])
    assert (result.edges is None) == ("edges" not in summary["tables"])
    assert "engine local" in str(result) and "engine local" in result._repr_html_()
    if summary["command"] not in ("info", "plan", "generate"):
        assert result.plot().axes

    result.save("copy")
    assert json.loads(Path("copy/summary.json").read_text()) == summary
    assert list(result.tables) == summary["tables"]
    for table in summary["tables"]:
        rows = pq.read_table(stored / table).to_pylist()
        assert result.tables[table].to_arrow().to_pylist() == rows
        assert pq.read_table(f"copy/{table}").to_pylist() == rows


@pytest.mark.parametrize("name", CALLS)
def test_a_new_result_has_the_stored_keys_and_columns(name):
    assert_like_stored(CALLS[name], STORED / name, name in REPEATABLE, CORRECTED.get(name))


def assert_like_stored(call, stored, values, corrections=None):
    def corrected(rows):
        return [row | (corrections or {}).get(row.get("motif"), {}) for row in rows]

    command, source, options = call
    result = getattr(ml, command)(source, engine="local", output="out", **options)
    summary = json.loads((stored / "summary.json").read_text())
    summary |= {"counts": corrected(summary["counts"])} if corrections else {}
    assert_keeps(result.summary, summary, values)
    for table in summary["tables"]:
        new, old = pq.read_table(f"out/{table}"), pq.read_table(stored / table)
        assert new.select(old.column_names).schema.types == old.schema.types
        assert_keeps(new.to_pylist(), corrected(old.to_pylist()), values)
