"""Types of optional libraries, so that annotations can be read where those are not installed."""

import sys
from typing import TYPE_CHECKING, Any

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame as PandasFrame
    from pyspark.sql import DataFrame, SparkSession
else:
    Axes = Figure = PandasFrame = DataFrame = SparkSession = Any

__all__ = ["Axes", "DataFrame", "Figure", "PandasFrame", "SparkSession", "Unpack"]
