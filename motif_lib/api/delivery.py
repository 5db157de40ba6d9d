"""Where a result goes. Every destination is checked before the work begins."""

import os
from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any

from motif_lib.display.page import page
from motif_lib.errors import MotifError, check_choice, need
from motif_lib.graph.memory import EdgeList
from motif_lib.io.exports import OUTPUT_FORMATS, exports
from motif_lib.io.files import is_remote, local_path
from motif_lib.io.output import Destination
from motif_lib.io.report import ReportFile
from motif_lib.result import Result


def _full(path: Any) -> str:
    text = os.fspath(path)
    return text.rstrip("/") if is_remote(text) else os.path.realpath(local_path(text))


class Delivery:
    def __init__(self, options: Mapping[str, Any]) -> None:
        output, report = options.get("output"), options.get("report")
        overwrite, self._format = (
            options.get("overwrite", False),
            options.get("output_format", "parquet"),
        )
        check_choice("--output-format", self._format, OUTPUT_FORMATS)
        if output is None and self._format != "parquet":
            raise MotifError("--output-format needs --output")
        self._folder = None if output is None else Destination(output, overwrite)
        self._report: ReportFile | None = None
        self._report_inside: list[str] = []
        if report is not None:
            need("matplotlib", "analysis")
            if output is None or not _full(report).startswith(f"{_full(output)}/"):
                self._report = ReportFile(report, overwrite)
            elif os.path.dirname(_full(report)) == _full(output) and _full(report).endswith(
                ".html"
            ):
                self._report_inside = [os.path.basename(_full(report))]
            else:
                raise MotifError("a --report within --output must be a .html file directly in it")

    def deliver(
        self, result: Result, input_rows: Callable[[], EdgeList | None] = lambda: None
    ) -> Result:
        if self._folder:
            tables = result.tables
            reports = ((name, page(result.summary).encode()) for name in self._report_inside)
            files = chain(exports(tables, self._format, input_rows), reports)
            result.summary = self._folder.write(result.summary, tables, files)
        if self._report:
            self._report.write(page(result.summary).encode())
        return result
