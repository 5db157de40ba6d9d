"""HDFS and YARN on loopback, from Maven's jars (`make build/hadoop`)."""

import os
import shutil
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

import psutil

from tests.integration.servers import free_port, server
from tests.support import QUICK_JVM, ROOT, run

JAVA_HOME = os.environ.get("JAVA_HOME") or str(Path(shutil.which("java")).resolve().parents[1])
JAVA = f"{JAVA_HOME}/bin/java"
# Each daemon's class, and what it logs once it can be used.
DAEMONS = {
    "hdfs.server.namenode.NameNode": "NameNode RPC up at",
    "yarn.server.resourcemanager.ResourceManager": "Transitioned to active state",
    "hdfs.server.datanode.DataNode": "successfully registered with NN",
    "yarn.server.nodemanager.NodeManager": "Registered with ResourceManager",
}
LOGGING = """log4j.rootLogger=INFO,console
log4j.appender.console=org.apache.log4j.ConsoleAppender
log4j.appender.console.layout=org.apache.log4j.SimpleLayout
"""


def on_loopback(prefix, *names):
    return {f"{prefix}.{name}": f"127.0.0.1:{free_port()}" for name in names}


def settings(home):
    manager = [f"{each}address" for each in ("", "scheduler.", "resource-tracker.", "admin.")]
    return {
        "core": {"fs.defaultFS": f"hdfs://127.0.0.1:{free_port()}", "hadoop.tmp.dir": home / "tmp"},
        "hdfs": {
            "dfs.replication": 1,
            "dfs.datanode.hostname": "127.0.0.1",
            **on_loopback("dfs.namenode", "http-address"),
            **on_loopback("dfs.datanode", "address", "http.address", "ipc.address"),
        },
        "yarn": {
            "yarn.resourcemanager.hostname": "127.0.0.1",
            "yarn.nodemanager.hostname": "127.0.0.1",
            **on_loopback("yarn.resourcemanager", *manager, "webapp.address"),
            **on_loopback("yarn.nodemanager", "address", "localizer.address", "webapp.address"),
            # What YARN has on an m5.xlarge.
            "yarn.nodemanager.resource.memory-mb": 12288,
            "yarn.scheduler.maximum-allocation-mb": 12288,
            "yarn.nodemanager.vmem-check-enabled": "false",
            "yarn.nodemanager.disk-health-checker.enable": "false",
            "yarn.nodemanager.log-dirs": home / "logs",
            "yarn.resourcemanager.nodemanagers.heartbeat-interval-ms": 200,
        },
        "capacity-scheduler": {
            "yarn.scheduler.capacity.root.queues": "default",
            "yarn.scheduler.capacity.root.default.capacity": 100,
            "yarn.scheduler.capacity.maximum-am-resource-percent": 1,
        },
    }


class Hadoop(NamedTuple):
    home: Path
    address: str  # of HDFS
    node_manager: psutil.Process | None = None

    @property
    def java(self):
        opens = ["--add-opens", "java.base/java.lang=ALL-UNNAMED"]
        path = f"{self.home}/conf:{ROOT}/build/hadoop/*"
        return [JAVA, *QUICK_JVM.split(), "-Xmx512m", *opens, "-cp", path]

    def call(self, program, *arguments):
        done = run(*self.java, f"org.apache.hadoop.{program}", *arguments)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]

    def fs(self, *arguments):
        self.call("fs.FsShell", *arguments)


@contextmanager
def hadoop(home):
    assert (ROOT / "build/hadoop").is_dir(), "run make build/hadoop"
    for name in ("hdfs", "datanode", "static"):
        (home / f"conf/webapps/{name}/WEB-INF").mkdir(parents=True)
    (home / "conf/log4j.properties").write_text(LOGGING)
    for name, values in (chosen := settings(home)).items():
        listed = "".join(
            f"<property><name>{key}</name><value>{escape(str(value))}</value></property>"
            for key, value in values.items()
        )
        file = f"{name}.xml" if "-" in name else f"{name}-site.xml"
        (home / "conf" / file).write_text(f"<configuration>{listed}</configuration>")

    cluster = Hadoop(home, chosen["core"]["fs.defaultFS"])
    cluster.call(next(iter(DAEMONS)), "-format", "-nonInteractive")
    with ExitStack() as running:
        for name, ready in DAEMONS.items():
            command = [*cluster.java, f"org.apache.hadoop.{name}"]
            folder, env = home / name.rpartition(".")[2], {"JAVA_HOME": JAVA_HOME}
            daemon = psutil.Process(running.enter_context(server(folder, ready, *command, env=env)))
            listening = [c for c in daemon.net_connections() if c.status == psutil.CONN_LISTEN]
            assert all(each.laddr.ip.endswith("127.0.0.1") for each in listening), listening
        yield cluster._replace(node_manager=daemon)
