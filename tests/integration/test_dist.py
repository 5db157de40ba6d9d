"""What `make dist` builds, on a master and two workers that have nothing of ours."""

import json
import shutil
import sys
from contextlib import ExitStack

import pytest

import motif_lib as ml
from tests import brute
from tests.integration.servers import SPARK_HOME, free_port, server
from tests.support import LOOPBACK, QUICK_JVM, ROOT, SPECIAL, run, write_edges

EDGES = SPECIAL["sparse"]
# A fresh process must not find the checkout or its environment.
BARE = {"PYTHONPATH": "", "SPARK_HOME": SPARK_HOME}
# Under --strict, an `ignore` that hides no error is an error, and so is returning Any.
TYPED_SCRIPT = """
import motif_lib as ml

def z_score() -> float | None:
    return ml.significance("edges.txt", header=False).z_scores["triangle"]

def parameter() -> float:
    return ml.fit("edges.txt").parameters["kronecker"]["a"]

def label() -> int:
    return ml.compare(["a.txt", "b.txt"]).labels["a.txt"]

def saved() -> dict[str, float]:
    result = ml.load_result("out")
    return result.p_over if isinstance(result, ml.SignificanceResult) else {}

ml.profile("edges.txt").z_scores  # type: ignore[attr-defined]
ml.profile("edges.txt", heder=True)  # type: ignore[call-arg]
"""


@pytest.fixture(scope="module")
def submit(tmp_path_factory):
    home = tmp_path_factory.mktemp("cluster")
    shutil.copytree(ROOT / "dist", home / "dist")
    (home / "driver").mkdir()
    assert run("tar", "xf", home / "dist/environment.tar.gz", "-C", home / "driver").returncode == 0
    port, daemon = free_port(), "org.apache.spark.deploy"
    master = f"spark://127.0.0.1:{port}"
    settings = LOOPBACK | {
        "spark.archives": "dist/environment.tar.gz#environment",
        "spark.jars": "dist/jars/*.jar",
        "spark.pyspark.python": "./environment/bin/python",
        "spark.pyspark.driver.python": "driver/bin/python",
        "spark.sql.shuffle.partitions": 2,
        "spark.scheduler.minRegisteredResourcesRatio": 1,
        "spark.cores.max": 2,
        "spark.driver.extraJavaOptions": QUICK_JVM,
        "spark.executor.extraJavaOptions": QUICK_JVM,
    }
    flags = [word for key, value in settings.items() for word in ("--conf", f"{key}={value}")]

    def submit(job, *arguments):
        command = ["spark-submit", "--master", master, *flags, f"dist/jobs/run_{job}.py"]
        done = run(*command, *arguments, "--json", cwd=home, env=BARE)
        assert done.returncode == 0, done.stdout + done.stderr[-3000:]
        assert "compiling" not in done.stderr
        return json.loads(done.stdout)

    with ExitStack() as running:
        where = ["--host", "127.0.0.1", "--webui-port", 0]
        no_rest = {"SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false"}
        running.enter_context(
            server(
                home / "master",
                "elected leader",
                "spark-class",
                f"{daemon}.master.Master",
                *where,
                "--port",
                port,
                env=no_rest,
            )
        )
        for name in ("one", "two"):
            size = ["--cores", 1, "--memory", "2g", "--work-dir", home / name]
            running.enter_context(
                server(
                    home / name,
                    "Successfully registered",
                    "spark-class",
                    f"{daemon}.worker.Worker",
                    *where,
                    *size,
                    master,
                )
            )
        yield submit
    assert all(list((home / name).glob("app-*/*/environment")) for name in ("one", "two"))
    # Whatever a driver or a worker compiled would have been cached beside the package.
    assert [path.name for path in home.rglob("__pycache__/*.bin")] == []


# Both engines also run from this archive on YARN.
@pytest.mark.parametrize(
    ("engine", "scheme"),
    [("broadcast", ""), pytest.param("graphframes", "file://", marks=pytest.mark.long)],
)
def test_profile(engine, scheme, submit, tmp_path):
    path = scheme + write_edges(tmp_path / "edges.txt", EDGES)
    summary = submit(
        "profile", path, "--engine", engine, "--per-vertex", "--output", tmp_path / "out"
    )
    result, (counts, vertices, _) = ml.load_result(tmp_path / "out"), brute.profile(EDGES)
    assert (summary["engine"], result.counts) == (engine, counts)
    assert result.vertices.to_arrow().to_pylist() == vertices


@pytest.mark.long
def test_sample(submit, tmp_path):
    summary = submit("sample", write_edges(tmp_path / "edges.txt", EDGES), "--seed", 1)
    assert summary == ml.sample(EDGES, seed=1, engine="local").summary | {"engine": "broadcast"}


@pytest.mark.parametrize("source", ["wheel", pytest.param("git", marks=pytest.mark.long)])
def test_it_installs_and_runs_outside_the_checkout(source, tmp_path):
    wanted = next((ROOT / "dist").glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    assert run(sys.executable, "-m", "venv", tmp_path / "env").returncode == 0
    installed = run(tmp_path / "env/bin/pip", "install", "--no-compile", wanted, env=BARE)
    assert installed.returncode == 0, installed.stderr
    assert "pyspark" not in installed.stdout.splitlines()[-1]
    path = write_edges(tmp_path / "edges.txt", EDGES)
    done = run(
        tmp_path / "env/bin/motif", "profile", path, "--output", "out", cwd=tmp_path, env=BARE
    )
    assert done.returncode == 0, done.stderr
    assert ml.load_result(tmp_path / "out").counts == brute.profile(EDGES)[0]

    (tmp_path / "script.py").write_text(TYPED_SCRIPT)
    python = ["--python-executable", tmp_path / "env/bin/python"]
    checked = run("mypy", "--strict", *python, "script.py", cwd=tmp_path, env=BARE)
    assert checked.returncode == 0, checked.stdout
