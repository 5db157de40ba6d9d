"""A path as the user gives it, and in the forms that Python and Spark take."""

import os
import re
from urllib.parse import urlparse

from motif_lib.spark.session import escape_glob, on_databricks


def is_remote(path: str) -> bool:
    return re.match(r"[A-Za-z][\w+.-]+:/", path) is not None and not path.startswith("file:")


def local_path(path: str) -> str:
    if path.startswith("file:"):
        path = re.sub(r"^file:(//" + re.escape(urlparse(path).netloc) + ")?", "", path)
    return os.path.abspath(os.path.expanduser(path))


def is_volume(path: str) -> bool:
    return path.startswith("/Volumes/") and on_databricks()


def spark_location(path: str) -> str:
    """Without a scheme, a local path would be looked for on HDFS or DBFS."""
    return path if is_remote(path) or is_volume(path) else f"file:{local_path(path)}"


def spark_uri(path: str) -> str:
    return escape_glob(spark_location(path))
