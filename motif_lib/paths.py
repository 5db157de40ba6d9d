"""A path as the user gives it, and in the forms that Python and Spark take."""

import os
import re
from urllib.parse import urlparse

from motif_lib.spark.session import escape_glob, on_databricks


def is_remote(path: str) -> bool:
    has_scheme = re.match(r"[A-Za-z][\w+.-]+:/", path) is not None
    return has_scheme and not path.startswith("file:") and not is_volume(path)


def local_path(path: str) -> str:
    if is_volume(path):
        path = re.sub("^dbfs:/+", "/", path)
    elif path.startswith("file:"):
        path = re.sub(r"^file:(//" + re.escape(urlparse(path).netloc) + ")?", "", path)
    return os.path.abspath(os.path.expanduser(path))


def without_scheme(path: str) -> str:
    """And without its bucket or host."""
    return re.sub(r"^[\w+.-]+:(//[^/]*)?", "", path)


def is_volume(path: str) -> bool:
    """On Databricks, a volume is mounted on the driver under both its spellings."""
    return re.match("(dbfs:/*)?/Volumes/", path) is not None and on_databricks()


def before_glob(path: str) -> tuple[str, bool]:
    """The folder that a glob starts with, or else the path; and whether it is a glob."""
    found = re.search(r"(^|/)[^/]*[*?\[{]", path)
    return (path[: found.start()], True) if found else (path, False)


def spark_location(path: str) -> str:
    """Without a scheme, a local path would be looked for on HDFS or DBFS."""
    return path if is_remote(path) or is_volume(path) else f"file:{local_path(path)}"


def spark_uri(path: str) -> str:
    return escape_glob(spark_location(path))
