import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from motif_lib.spark.jars import local_jars
from tests.support import remote_mount, start_spark

os.environ["PYSPARK_PYTHON"] = sys.executable
os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    mount = remote_mount(tmp_path_factory)
    session = start_spark("local[2]", tmp_path_factory.mktemp("spark"), mount)
    yield session
    session.stop()


@pytest.fixture(params=["local", "broadcast"])
def engine(request):
    """The engines that run kernels on a whole graph."""
    if request.param != "local":
        request.getfixturevalue("spark")
    return request.param


@pytest.fixture(scope="session")
def jars():
    found = local_jars(None)
    if not found:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("THE GRAPHFRAMES ENGINE IS NOT TESTED: its jars are missing. Run `make jars`")
    return ",".join(found)


@pytest.fixture
def graphframes(jars, spark):
    return "graphframes"


@pytest.fixture
def remote(spark, tmp_path):
    """The address of ``tmp_path`` on a file system that is not the local one."""
    return f"viewfs://remote/tmp/{tmp_path.name}"


@pytest.fixture
def hadoop_is_barred(monkeypatch):
    """As where Unity Catalog gives its credentials to Spark's readers and writers alone."""
    from motif_lib.storage.hadoop import HadoopStorage

    def refuse(*_):
        raise OSError("403 Forbidden")

    for name in ("exists", "names", "read", "write"):
        monkeypatch.setattr(HadoopStorage, name, refuse)
