"""Executors in processes of their own, some of which die."""

import logging
import threading
from contextlib import contextmanager, suppress

import numpy as np
import psutil
import pytest

import motif_lib as ml
from tests.support import (
    SPECIAL,
    as_text,
    assert_matches_brute_force,
    assert_same_tables,
    random_edges,
    start_spark,
    write_edges,
)

ENGINES = ["broadcast", "graphframes"]
TABLES = {"per_vertex": True, "per_edge": True}
# Large enough to be broadcast as a file.
EDGES = random_edges(700, 0.15, 1)


@pytest.fixture(scope="module")
def spark(tmp_path_factory, jars):
    settings = {"spark.sql.shuffle.partitions": "2", "spark.deploy.maxExecutorRetries": "-1"}
    settings["spark.rpc.message.maxSize"] = "4"
    session = start_spark("local-cluster[2,1,2048]", tmp_path_factory.mktemp("spark"), settings)
    yield session
    session.stop()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.long
def test_the_same_tables_from_separate_executors(engine, spark, tmp_path):
    assert_matches_brute_force(SPECIAL["far ids"], engine=engine)
    path = write_edges(tmp_path / "edges.txt", as_text(EDGES))
    assert_same_tables(
        ml.profile(path, engine=engine, **TABLES), ml.profile(path, engine="local", **TABLES)
    )


@pytest.mark.long
def test_what_the_driver_holds_is_too_large_for_a_task(spark):
    edges = np.random.default_rng(1).integers(0, 300_000, (1_200_000, 2))
    result = ml.profile(edges, per_vertex=True, engine="local", output_table="large")
    assert_same_tables(ml.load_result("large"), result)
    assert ml.info(edges, engine="graphframes").summary["graph"] == result.summary["graph"]


@contextmanager
def an_executor_dies(cue):
    """Shortly after the step ``cue`` begins."""
    victims = []

    def kill():
        executors = []
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):  # Python workers come and go
                if "CoarseGrainedExecutorBackend" in str(process.cmdline()):
                    executors.append(process)
        victims.append(min(executors, key=psutil.Process.create_time))
        victims[0].kill()

    timer, log = threading.Timer(0.1, kill), logging.getLogger("motif_lib")
    handler = logging.Handler()
    handler.emit = lambda record: cue in record.getMessage() and not timer.ident and timer.start()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
        timer.join()
        assert victims
    finally:
        log.removeHandler(handler)


@contextmanager
def every_python_task_fails_once(spark):
    from pyspark import TaskContext

    frame_class = type(spark.range(1))
    original, failures = frame_class.mapInArrow, spark.sparkContext._jsc.sc().statusStore()

    def flaky(frame, function, schema):
        def run(batches):
            for batch in function(batches):
                yield batch
                if TaskContext.get().attemptNumber() == 0:
                    raise RuntimeError("failing once, after some output")

        return original(frame, run, schema)

    def failed():
        executors = failures.executorList(False)
        return sum(executors.apply(i).failedTasks() for i in range(executors.size()))

    before = failed()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(frame_class, "mapInArrow", flaky)
        yield
    assert failed() > before


@pytest.mark.parametrize(
    ("engine", "cue"), [("broadcast", "diamond rims"), ("graphframes", "gather edge pivots")]
)
def test_exact_counts_survive(engine, cue, spark):
    expected = ml.profile(EDGES, engine="local", **TABLES)
    with an_executor_dies(cue):
        assert_same_tables(ml.profile(EDGES, engine=engine, **TABLES), expected)
    with every_python_task_fails_once(spark):
        assert_same_tables(ml.profile(EDGES, engine=engine, **TABLES), expected)


@pytest.mark.parametrize(
    "engine", ["broadcast", pytest.param("graphframes", marks=pytest.mark.long)]
)
def test_seeded_estimates_survive(engine, spark):
    options = {
        "samples": 2_000_000 if engine == "broadcast" else 50_000,
        "seed": 1,
        "engine": engine,
    }
    expected = ml.sample(EDGES, **options).summary
    with an_executor_dies("draw"):
        assert ml.sample(EDGES, **options).summary == expected
    options = {"keep": 0.5, "repeats": 1, "seed": 1}
    expected = ml.profile(EDGES, engine="local", **options).counts
    with every_python_task_fails_once(spark):
        assert ml.profile(EDGES, engine=engine, **options).counts == expected
