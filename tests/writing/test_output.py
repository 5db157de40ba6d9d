"""A result is written whole or not at all, and opens again."""

import csv
import json
import os
import pickle
import signal
import sys

import networkx as nx
import numpy as np
import orbit_count
import pytest

import motif_lib as ml
from tests.support import ROOT, SPECIAL, assert_same_tables, random_edges, run, write_edges

OLD, NEW = SPECIAL["clique"], SPECIAL["dense with text ids"]
TABLES = {"per_vertex": True, "per_edge": True, "engine": "local"}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.mark.parametrize("output_format", ["parquet", "csv", "orca"])
def test_a_result_opens_again_and_can_be_replaced(output_format, out):
    for edges in (OLD, NEW, []):
        written = ml.profile(
            edges, output=out, overwrite=True, output_format=output_format, **TABLES
        )
        assert ml.load_result(out).summary == written.summary
        assert_same_tables(ml.load_result(out), written)
    assert os.listdir(out.parent) == ["out"]


def test_a_remote_result_opens_again_and_can_be_replaced(remote, tmp_path):
    for edges in (OLD, NEW):
        written = ml.profile(edges, output=f"{remote}/out", overwrite=True, **TABLES)
    assert_same_tables(ml.load_result(f"{remote}/out"), written)
    assert os.listdir(tmp_path) == ["out"]
    with pytest.raises(ml.MotifError, match="overwrite=True"):
        written.save(f"{remote}/out")
    # Its tables are now Spark's, and the executors write them.
    ml.load_result(f"{remote}/out").save(tmp_path / "copy")
    assert_same_tables(ml.load_result(tmp_path / "copy"), written)
    written.save(tmp_path / "copy", overwrite=True)


def test_the_destination_is_checked_before_the_input_is_read(out):
    ml.profile(OLD, output=out, **TABLES)
    (out.parent / "file").write_text("mine")
    for output, overwrite, message in [
        (out, False, "overwrite=True"),
        (out.parent, True, "not part of a motif result"),
        (out.parent / "file", True, "is a file"),
        (out.parent / "file/below", True, "cannot write"),
    ]:
        with pytest.raises(ml.MotifError, match=message):
            ml.profile("no such input", output=output, overwrite=overwrite, engine="local")


@pytest.mark.parametrize(
    "stranger",
    [
        "notes.txt",
        "vertices/part-time.txt",
        "vertices.csv",
        "edges/_committed_by.txt",
        ".notes.crc",
    ],
)
def test_what_is_not_ours_is_never_deleted(stranger, out):
    ml.profile(OLD, output=out, **TABLES)
    (out / stranger).write_text("mine")
    with pytest.raises(ml.MotifError, match=stranger):
        ml.profile(NEW, output=out, overwrite=True, **TABLES)
    assert (out / stranger).read_text() == "mine"


@pytest.mark.parametrize("overwrite", [False, True])
@pytest.mark.parametrize("name", ["_started_jobs.txt", "_committed_7", "summary.json"])
def test_a_folder_that_only_looks_like_ours_is_refused(name, overwrite, out):
    out.mkdir()
    (out / name).write_text('{"format_version": 1, "tables": []}')
    with pytest.raises(ml.MotifError, match="not part of a motif result"):
        ml.profile(OLD, output=out, overwrite=overwrite, **TABLES)
    assert os.listdir(out) == [name]


def test_what_a_desktop_or_a_scheduler_leaves_stays(out, remote):
    out.mkdir()
    (out / "_SUCCESS").write_text("mine")
    ml.profile(OLD, output=out, **TABLES)
    ml.profile(NEW, output=f"{remote}/out", overwrite=True, **TABLES)
    assert (out / "_SUCCESS").read_text() == "mine"


def test_a_page_that_is_not_a_report_is_never_replaced(tmp_path):
    (page := tmp_path / "notes.html").write_text("<html><title>motif notes</title></html>")
    with pytest.raises(ml.MotifError, match="not a motif report"):
        ml.info(OLD, report=page, overwrite=True, engine="local")


def test_no_command_replaces_its_input(out, remote, spark, tmp_path):
    old = ml.profile(OLD, output=out, **TABLES)
    (tmp_path / "link").symlink_to(out / "edges")
    far, frame = f"{remote}/out", spark.read.parquet(str(out / "edges"))
    for output, command, source, options in [
        (out, ml.profile, out / "edges", {}),
        (out, ml.info, out, {}),
        (out, ml.sample, f"{tmp_path}/*/edges/part-*", {}),
        (out, ml.profile, tmp_path / "link", {}),
        (out, ml.profile, frame, {}),
        (out, ml.profile, OLD, {"vertices": out / "vertices"}),
        (out, ml.sketch, OLD, {"pattern": "wedge", "delete": f"file:{out}/edges"}),
        (out, ml.compare, {"a": OLD, "b": out / "edges"}, {}),
        (far, ml.profile, f"{far}/edges", {}),
        (far, ml.profile, f"{remote}/o*/edges", {}),
        (far, ml.profile, ml.load_result(far), {}),
    ]:
        with pytest.raises(ml.MotifError, match="holds the input"):
            command(source, output=output, overwrite=True, **options)
    assert_same_tables(ml.load_result(out), old)
    assert ml.profile(f"{far}/edges", output=f"{far}side", overwrite=True).counts == old.counts


KILLED = """
import os, signal, sys
import motif_lib as ml
from motif_lib.storage.local import LocalStorage

write = LocalStorage.write

def die_in(self, path, content):
    doomed = sys.argv[3] in path
    write(self, path, content[: len(content) // 2] if doomed else content)
    if doomed:
        os.kill(os.getpid(), signal.SIGKILL)

LocalStorage.write = die_in
ml.profile(sys.argv[1], per_vertex=True, output=sys.argv[2], overwrite=True)
"""


@pytest.mark.parametrize("victim", ["vertices/part", "summary.json"])
def test_a_killed_run_leaves_the_old_result(victim, out, tmp_path):
    path = write_edges(tmp_path / "edges.txt", NEW)
    assert run(sys.executable, "-c", KILLED, path, out, victim).returncode == -signal.SIGKILL
    assert not out.exists()
    old = ml.profile(OLD, output=out, **TABLES)
    assert run(sys.executable, "-c", KILLED, path, out, victim).returncode == -signal.SIGKILL
    assert_same_tables(ml.load_result(out), old)
    new = ml.profile(path, output=out, overwrite=True, **TABLES)
    assert_same_tables(ml.load_result(out), new)
    assert sorted(os.listdir(tmp_path)) == ["edges.txt", "out"]


def test_a_location_that_only_sparks_writer_can_reach(remote, hadoop_is_barred, monkeypatch):
    monkeypatch.setenv("DATABRICKS_RUNTIME_VERSION", "17.3")
    with pytest.raises(ml.MotifError, match=r"403 Forbidden.*use a volume, or `output_table`"):
        ml.profile("no such input", output=f"{remote}/out")


def test_a_newer_or_damaged_result_is_refused(out):
    summary = ml.profile(OLD, output=out, **TABLES).summary
    (out / "edges/part-00000.parquet").unlink()
    with pytest.raises(ml.MotifError, match="edges is missing"):
        ml.load_result(out)
    (out / "summary.json").write_text(json.dumps(summary | {"format_version": 2}))
    with pytest.raises(ml.MotifError, match=r"format version 2.*upgrade"):
        ml.load_result(out)
    with pytest.raises(ml.MotifError, match="no finished result"):
        ml.load_result(out.parent)


def test_csv_holds_no_formula(out):
    ids = ["=1+1", "+x", "-x", "@x", "\tx", 'a,"b"', "Zoë"]
    ml.profile([(name, "hub") for name in ids], output=out, output_format="csv", **TABLES)
    with open(out / "vertices.csv", encoding="utf-8-sig", newline="") as file:
        written = {row["id"] for row in csv.DictReader(file)}
    assert written == {"'=1+1", "'+x", "'-x", "'@x", "'\tx", 'a,"b"', "Zoë", "hub"}
    assert set(ml.load_result(out).vertices.to_arrow()["id"].to_pylist()) == {*ids, "hub"}


def test_orcas_layout_is_what_orca_gives(out, tmp_path):
    edges = [(b, a) for a, b in reversed(random_edges(15, 0.4, 1))]
    path = write_edges(tmp_path / "graph.in", [(16, len(edges)), *edges])
    ml.profile(path, output=out, output_format="orca", **TABLES)
    graph = nx.empty_graph(16)
    graph.add_edges_from(edges)
    assert (np.loadtxt(out / "vertices.orca") == orbit_count.node_orbit_counts(graph)).all()
    assert (np.loadtxt(out / "edges.orca") == orbit_count.edge_orbit_counts(graph, 4, edges)).all()


@pytest.mark.parametrize("kind", ["file", "generator"])
def test_saving_later_orders_the_edges_alike(kind, engine, out, tmp_path, caplog):
    edges = [(b, a) for a, b in reversed(random_edges(15, 0.4, 1))]
    source = write_edges(tmp_path / "edges.txt", edges) if kind == "file" else iter(edges)
    result = ml.profile(source, per_edge=True, output=out, output_format="orca", engine=engine)
    write_edges(tmp_path / "edges.txt", OLD)
    pickle.loads(pickle.dumps(result)).save(tmp_path / "later", output_format="orca")
    for folder in (out, tmp_path / "later"):
        ids = np.loadtxt(folder / "edges.orca.ids.csv", int, delimiter=",", skiprows=1)
        assert ids[:, ::-1].tolist() == list(map(list, edges))
    assert "order" not in caplog.text.replace(str(tmp_path), "")
    ml.load_result(out).save(tmp_path / "again", output_format="orca")
    assert "the order of the input's edges is not known" in caplog.text


def test_results_of_format_one_still_open():
    folder, edges = ROOT / "tests/data/format-1", [("a", "b"), ("b", "c"), ("c", "a"), ("c", "é")]
    assert_same_tables(ml.load_result(folder / "profile"), ml.profile(edges, **TABLES))
    emptied = ml.sketch(delete=edges, merge=folder / "sketch", engine="local")
    assert ml.load_result(folder / "sketch").counts["triangle"] != 0
    assert not emptied.tables["sketch"].to_pandas()[["real", "imaginary"]].any(axis=None)
