"""Daemons, on loopback and for the length of a test."""

import os
import signal
import socket
import subprocess
import time
from contextlib import contextmanager

import pyspark

from tests.support import QUICK_JVM

SPARK_HOME = pyspark.__path__[0]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def server(folder, ready, program, *arguments, env=None):
    """Runs until the block ends. ``ready`` is what it logs once it can be used."""
    folder.mkdir(exist_ok=True)
    clean = {k: v for k, v in os.environ.items() if not k.startswith(("PYSPARK", "PYTHONPATH"))}
    settings = {
        "SPARK_HOME": SPARK_HOME,
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_DAEMON_JAVA_OPTS": QUICK_JVM,
    }
    log = folder / "server.log"
    with open(log, "w") as sink:
        process = subprocess.Popen(
            [os.path.join(SPARK_HOME, "bin", program), *map(str, arguments)],
            env=clean | settings | (env or {}),
            cwd=folder,
            stdout=sink,
            stderr=sink,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + 120
        while ready not in log.read_text():
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield process.pid
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGTERM)
        process.wait()
