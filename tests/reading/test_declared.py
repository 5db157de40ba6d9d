"""Every row is accounted for, what a file declares is heeded, and advice gives the right graph."""

import csv
import json
import re

import pandas as pd
import pytest

import motif_lib as ml
from motif_lib.cli import main
from tests.support import DATA, write_edges

MORE = DATA / "inputs/more"
LISTED = (MORE / "cases.tsv").read_text().splitlines() if MORE.is_dir() else []
CASES = list(csv.DictReader(LISTED, delimiter="\t"))
LOOP = [("A", "B"), ("A", "C"), ("B", "C"), ("C", "D")]


def info(capsys, case, engine, *more):
    """The summary; or the error, as its only warning."""
    flags = [*case["flags"].split(), *more, "--engine", engine, "--json"]
    try:
        main(["info", str(MORE / case["file"]), *flags])
    except SystemExit:
        return {"warnings": [capsys.readouterr().err]}
    return json.loads(capsys.readouterr().out)


def assert_gets_at_least(case, engine, capsys):
    def is_right(summary):
        sizes = (summary.get("graph", {}).get(key, "") for key in ("vertices", "edges", "arcs"))
        return list(map(str, sizes)) == [case[key] for key in ("vertices", "edges", "arcs")]

    summary = info(capsys, case, engine)
    assert is_right(summary) or (case["at_least"] == "warn" and summary["warnings"])
    assert case["at_least"] != "quiet" or summary["warnings"] == []
    for warning in summary["warnings"]:
        # The first flag that it offers settles the doubt.
        if advice := re.search(r"[Pp]ass (--[\w-]+)", warning):
            followed = info(capsys, case, engine, advice[1])
            assert is_right(followed) and followed["warnings"] == []
        else:
            assert is_right(summary) or "graph" not in summary


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['flags']}")
def test_each_case_and_its_advice(case, capsys):
    assert_gets_at_least(case, "local", capsys)


@pytest.mark.integration
@pytest.mark.parametrize("engine", ["broadcast", "graphframes"])
def test_the_cases_on_spark(engine, graphframes, capsys, sample_of):
    for case in sample_of(CASES, 4):
        assert_gets_at_least(case, engine, capsys)


def test_every_row_is_an_edge_or_is_said_to_be_something_else(tmp_path, engine):
    lines = ["# today", "src,dst", "1,2", "", "2,1", "3,3", "src,dst", ",", "4,", "2,3", "% end"]
    (path := tmp_path / "edges.csv").write_text("\n".join(lines))
    result = ml.profile(path, skip_bad_rows=True, per_edge=True, engine=engine)
    others, graph = result.summary["other_rows"], result.summary["graph"]
    assert others == {"blank": 2, "comment": 2, "header": 2}
    assert sum(others.values()) + sum(graph.values()) - graph["vertices"] == len(lines)
    assert "comment 2, header 2" in str(ml.info(path, skip_bad_rows=True, engine="local"))


def test_a_line_of_sizes_and_entries_of_zero(tmp_path):
    top = "%%MatrixMarket matrix coordinate real general\n3 3 4\n"
    (path := tmp_path / "m.mtx").write_text(f"{top}1 2 0.0e+00\n2 3 0.05\n3 1 -0\n1 3 10\n")
    result = ml.info(path, engine="local")
    assert result.summary["other_rows"] == {"comment": 1, "size": 1, "zero": 2}
    assert result.graph.edges == 2 and "2 entries of 0" in result.warnings[0]
    (path := tmp_path / "w.csv").write_text("source,target,Weight\na,b,1\nb,c,0.0\n")
    assert "rows of weight 0" in ml.info(path, engine="local").warnings[0]


@pytest.mark.parametrize(
    "header",
    [
        "pre,post",
        "bodyId_pre,bodyId_post",
        "pre_pt_root_id,post_pt_root_id",
        "Regulator,Target",
        "TF,target",
        "source_genesymbol,target_genesymbol",
        "nameOrig,nameDest",
        "payer,payee",
        "from_address,to_address",
        "user:START_ID(Person),friend:END_ID(Person)",
    ],
)
def test_usual_names_of_ends_in_either_order(header, tmp_path):
    src, dst = header.split(",")
    frame = pd.DataFrame(LOOP, columns=[src, dst]).assign(note="x")[["note", dst, src]]
    frame.to_csv(tmp_path / "edges.csv", index=False)
    expected = ml.profile(LOOP, directed=True, engine="local").counts
    for source in (frame, tmp_path / "edges.csv"):
        result = ml.profile(source, directed=True, engine="local")
        assert (result.counts, result.warnings) == (expected, [])


@pytest.mark.parametrize("names", [["predator", "prey"], ["resource", "consumer"]])
def test_a_food_webs_arcs_follow_its_columns(names):
    frame = pd.DataFrame([("pond", *arc) for arc in LOOP], columns=["site", *names])
    result = ml.profile(frame, directed=True, engine="local")
    assert result.counts == ml.profile(LOOP, directed=True, engine="local").counts


def test_each_row_of_gephi_has_its_own_direction(tmp_path, engine):
    rows = ["a,b,Directed", "b,c,Undirected", "c,a,", "d,d,Undirected", "c,d"]
    (path := tmp_path / "gephi.csv").write_text("\n".join(["Source,Target,Type", *rows]))
    arcs = [("a", "b"), ("b", "c"), ("c", "b"), ("c", "a"), ("d", "d"), ("c", "d")]
    expected = ml.profile(arcs, directed=True, engine="local")
    pd.read_csv(path).to_parquet(tmp_path / "gephi.parquet")
    for source in (path, pd.read_csv(path), tmp_path / "gephi.parquet"):
        found = ml.profile(source, directed=True, engine=engine)
        assert (found.counts, found.graph, found.warnings) == (expected.counts, expected.graph, [])


def test_the_id_spaces_of_neo4j(tmp_path, engine):
    frame = pd.DataFrame({":START_ID(Buyer)": [1, 2], ":END_ID(Item)": [2, 1]})
    frame.to_csv(tmp_path / "bought.csv", index=False)
    frame.to_parquet(tmp_path / "bought.parquet")
    for source in (frame, tmp_path / "bought.csv", tmp_path / "bought.parquet"):
        assert ml.info(source, engine=engine).graph.vertices == 4
    assert ml.info(frame, bipartite=False, engine=engine).graph.vertices == 2
    (tmp_path / "knows.csv").write_text(":START_ID(Buyer),:END_ID(Buyer)\n1,2\n")
    with pytest.raises(ml.MotifError, match="must agree"):
        ml.info(tmp_path / "*.csv", engine=engine)


@pytest.mark.parametrize("ids", [str, ord])
def test_a_cross_table_has_the_union_of_its_labels(ids, tmp_path):
    arcs = [(ids(a), ids(b)) for a, b in [*LOOP, ("D", "B"), ("E", "A"), ("B", "F"), ("B", "G")]]
    frame = pd.DataFrame(arcs, columns=["a", "b"])
    (table := pd.crosstab(frame["a"], frame["b"])).to_csv(tmp_path / "cross.csv")
    for source in (table, *[tmp_path / "cross.csv"] * (ids is str)):
        with pytest.raises(ml.MotifError, match="Pass bipartite=False if a label means one vertex"):
            ml.info(source, engine="local")
        found = ml.profile(source, directed=True, bipartite=False, engine="local")
        assert found.counts == ml.profile(arcs, directed=True, engine="local").counts


def test_ids_that_differ_only_in_case(tmp_path, engine):
    # Java lowers the last two otherwise than Arrow does.
    greek, turkish = "\u039f\u03a3", "\u0130"
    edges = [("AraC", "araB"), ("CRP", "araC"), ("CRP", "araB"), ("crp", "CRP"), (greek, turkish)]
    path = write_edges(tmp_path / "edges.txt", edges)
    assert "pass ignore_case=True" in ml.info(path, engine=engine).warnings[-1]
    options = {"directed": True, "size": 3, "per_vertex": True, "ignore_case": True}
    for source in (path, ml.load_graph(edges, directed=True)):
        result = ml.profile(source, vertices=["Crp", "LacZ"], engine=engine, **options)
        assert result.vertices["id"].tolist() == [
            "arab",
            "arac",
            "crp",
            "i",
            "lacz",
            "\u03bf\u03c3",
        ]
        assert (result.counts["feed-forward loop"], result.graph.self_loops_dropped) == (1, 1)
        assert result.warnings == []


def test_case_in_frames_and_in_a_matrixs_labels_and_a_total(tmp_path):
    frame = pd.DataFrame({"TF": ["AraC", "CRP", "CRP"], "Target": ["araB", "araC", "araB"]})
    assert "pass ignore_case=True" in ml.info(frame, engine="local").warnings[0]
    (path := tmp_path / "m.csv").write_text(",araC,araB,lacZ\nAraC,0,1,0\nCRP,1,1,1\nLacI,0,0,1\n")
    graph = ml.info(path, directed=True, bipartite=False, ignore_case=True, engine="local").graph
    assert (graph.vertices, graph.arcs) == (5, 5)
    path.write_text(",bee,fly,moth,Total\nrose,0,1,0,1\nlily,1,1,1,3\nTotal,1,2,1,4\n")
    (warning,) = ml.info(path, format="matrix", bipartite=True, engine="local").warnings
    assert "'Total' is read as a vertex" in warning
