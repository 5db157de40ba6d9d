"""Results in a catalog. The integration tests run these again in a session with Delta Lake."""

import uuid

import pytest
from chispa import assert_df_equality

import motif_lib as ml
from motif_lib.cli import main
from motif_lib.writing import catalog
from tests import brute
from tests.support import ROOT, SPECIAL, assert_same_tables, write_edges

OLD, NEW = SPECIAL["clique"], SPECIAL["dense with text ids"]


@pytest.fixture
def schema(spark):
    name = f"motif_{uuid.uuid4().hex}"
    spark.sql(f"create schema {name}")
    yield name
    spark.sql(f"drop schema {name} cascade")


def listed(spark, schema):
    tables = spark.sql(f"show tables in {schema}").where("not isTemporary")
    return sorted(row[1][:12] for row in tables.collect())


def test_a_result_is_replaced_whole_and_has_views(spark, schema, tmp_path):
    name, options = f"{schema}.result", {"per_vertex": True, "engine": "local"}
    old = ml.profile(OLD, per_edge=True, output_table=name, **options)
    assert_same_tables(ml.load_result(name), old)
    with pytest.raises(ml.MotifError, match="already holds a result"):
        ml.profile("no such input", output_table=name)

    path = write_edges(tmp_path / "edges.txt", NEW)
    main(["profile", path, "--per-vertex", "--output-table", name, "--overwrite"])
    new, found = ml.profile(NEW, **options), ml.load_result(f"`{schema}`.`result`")
    assert type(found) is ml.ProfileResult and found.edges is None
    assert_same_tables(found, new)
    assert_df_equality(
        spark.table(f"{name}_vertices"), new.vertices.to_spark(), ignore_row_order=True
    )
    rows = spark.sql(f"select motif, count from {name}_counts").collect()
    assert dict(rows) == brute.profile(NEW)[0]
    is_delta = "Delta" in spark.conf.get("spark.sql.extensions", "")
    data = [] if is_delta else ["result_motif"]
    assert listed(spark, schema) == [
        "result",
        "result_count",
        *data,
        "result_summa",
        "result_verti",
    ]


@pytest.mark.integration
def test_a_failure_leaves_the_old_result_or_the_new(spark, schema, monkeypatch):
    name = f"{schema}.result"
    old, new = (ml.profile(edges, per_vertex=True, engine="local") for edges in (OLD, NEW))
    old.save(output_table=name)
    failing = new.vertices.to_spark().where("if(degree > 7, raise_error('lost'), true)")
    with pytest.raises(ml.MotifError, match="cannot write"):
        ml.Result(new.summary, {"vertices": ml.Table(failing)}).save(
            output_table=name, overwrite=True
        )
    assert_same_tables(ml.load_result(name), old)

    with monkeypatch.context() as patch, pytest.raises(TypeError):
        patch.setattr(catalog.CatalogTable, "_point", None)
        new.save(output_table=name, overwrite=True)
    found = ml.load_result(name)
    assert_same_tables(found, old if found.counts == old.counts else new)
    new.save(output_table=name, overwrite=True)
    assert spark.table(f"{name}_vertices").count() == 14
    assert listed(spark, schema).count("result_motif") <= 1


def test_tables_without_ids_keep_their_order(spark, schema):
    stored = ml.load_result(ROOT / "tests/data/format-1/compare")
    stored.save(output_table=f"{schema}.graphs")
    found = ml.load_result(f"{schema}.graphs")
    assert found.summary == stored.summary
    for name, table in stored.tables.items():
        assert found.tables[name].to_arrow().to_pylist() == table.to_arrow().to_pylist()


@pytest.mark.integration
def test_groups(spark, schema):
    result = ml.profile({"old": OLD, "new": NEW}, per_vertex=True, engine="local")
    result.save(output_table=f"{schema}.result")
    assert_same_tables(ml.load_result(f"{schema}.result"), result)
    assert spark.table(f"{schema}.result_groups").count() == 2

    spark.range(3).write.saveAsTable(f"{schema}.mine_groups")
    with pytest.raises(ml.MotifError, match="not part of a motif result"):
        result.save(output_table=f"{schema}.mine")
    ml.profile(OLD, output_table=f"{schema}.mine", engine="local")
    assert spark.table(f"{schema}.mine_groups").count() == 3


def test_a_table_never_replaces_its_input(spark, schema):
    name = f"{schema}.result"
    ml.profile(OLD, per_edge=True, output_table=name, engine="local")
    for source in (f"{name}_edges", spark.table(f"{name}_edges").where("src > 0")):
        with pytest.raises(ml.MotifError, match="holds the input"):
            ml.profile(source, output_table=name.upper(), overwrite=True)


def test_what_is_not_ours_is_never_replaced(spark, schema):
    spark.range(3).write.saveAsTable(f"{schema}.mine_edges")
    for name, message in [
        (f"{schema}.mine_edges", "not part of a motif result"),
        (f"{schema}.mine", "not part of a motif result"),
        (f"{schema}.x; drop table {schema}.mine_edges", "takes a name such as"),
        (f"{schema}.`x``; drop table mine_edges; --`", "cannot write"),
        ("nowhere.result", "cannot write to nowhere.result: [^;]*nowhere"),
    ]:
        with pytest.raises(ml.MotifError, match=message):
            ml.info("no such input", output_table=name, overwrite=True)
    assert listed(spark, schema) == ["mine_edges"]
    with pytest.raises(ml.MotifError, match="is not a motif result"):
        ml.load_result(f"{schema}.mine_edges")
