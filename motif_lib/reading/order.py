"""The order in which the input lists its edges, which ORCA's layout follows."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from motif_lib.errors import MotifError
from motif_lib.graph.memory import EdgeList
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.reader import needs_spark, stream_edges


class InputRows:
    """Gives the rows again, or ``None`` if they have no order, as on Spark."""

    def __init__(self, source: Any, options: ReadOptions, may_hold: bool) -> None:
        """Rows that may be too many to hold are read only when they are asked for."""
        self._source = None if needs_spark(source, options) else source
        self._options = replace(options, vertices=None)
        self._rows: EdgeList | None = None
        if may_hold:
            self._rows, self._source = self(), None

    def __call__(self) -> EdgeList | None:
        if self._source is not None:
            with suppress(MotifError):  # such as a file that has been removed since
                return EdgeList.of(stream_edges(self._source, self._options))
        return self._rows
