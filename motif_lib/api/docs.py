"""The text that docstrings share, and signatures that show the keywords behind ``**options``."""

import inspect
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from motif_lib.api.options import DEFAULTS, KEYWORDS, Options, checking_switches

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = {
    "edges": "The graph: a path (a file, a folder, a glob or a table's name), a Spark, pandas or "
    "Polars DataFrame, an Arrow or DuckDB table, a GraphFrame, pairs, an (m, 2) or (2, m) array, "
    "a matrix, a NetworkX or igraph graph, or what ``load_graph`` or ``generate`` returned.",
    "directed": "Keep the direction of the edges. A row is an arc from ``src`` to ``dst``, and two "
    "opposite arcs, or an edge that its source declares undirected, are a mutual edge.",
    "time": "The column that has each row's time: numbers, dates, timestamps, or text for those.",
    "within": "The most time from a copy's first event to its last, inclusive: ``90s``, ``5m``, "
    "``1h``, ``7d`` or a ``timedelta``, or a number in the column's own unit.",
    "confidence": "The chance, between 0 and 1, that an interval or a bound holds.",
    "seed": "Gives the same answer again. Without it one is drawn, and the result records it.",
    "method": "``pooled`` (the default at size 4), ``three-path``, ``centered``, ``moss4`` or "
    "``moss4-min``; at size 5, ``moss5`` (the default), ``t5`` or ``path5``.",
    "interval": "``binomial`` for Clopper-Pearson intervals, or ``chernoff`` for the wider ones "
    "of Jha et al.",
    "engine": "Where the work runs: ``local``, ``broadcast`` or ``graphframes``. ``auto`` takes "
    "Spark if there is a session or the input needs one, and there the faster engine that fits.",
    "jars": "The GraphFrames jars or their folder, for a Spark session that this call starts.",
    "scratch": "Over Spark Connect, a shared folder for the data of the ``graphframes`` engine.",
    "format": "A file format, ``table``, or a Spark data source. By default it is detected.",
    "src": "The column of one end of each edge: its name, or its position from 0.",
    "dst": "The column of the other end. By default both are found by their usual names.",
    "vertices": "Further vertices, which need have no edges: a path, a table or a list of ids.",
    "columns": "Names for all the columns of a file or an array that has none.",
    "vertex_columns": "The same for ``vertices``.",
    "types": "How to read a column's text where its values leave a doubt, as in ``{'day': "
    "'day-first'}``: ``text``, ``number``, ``decimal-point``, ``decimal-comma``, ``time``, "
    "``day-first``, ``month-first`` or ``boolean``.",
    "delimiter": "What separates the fields of a line: one character, or ``space``, ``tab``, "
    "``comma``, ``semicolon`` or ``pipe``. By default it is detected.",
    "header": "Whether the first row names the columns. By default it is detected.",
    "comments": "The characters that start a comment line; by default # and %.",
    "skip_bad_rows": "Go on past rows that are not edges, and count them, instead of stopping.",
    "bipartite": "The two ends are different kinds of vertex with ids of their own, such as users "
    "and items. Their ids then start with ``left:`` and ``right:``.",
    "ignore_case": "Ids that differ only in case are one vertex. They come back in lower case.",
    "sheet": "Which sheet of an Excel workbook to read.",
    "read_options": "Options for the Spark data source that ``format`` names.",
    "output": "A folder to write ``summary.json`` and the Parquet tables to.",
    "overwrite": "Replace an earlier result or report. Nothing else is ever replaced.",
    "output_format": "``csv`` or ``orca`` also writes the tables in that form.",
    "output_table": "A catalog table to write the result to, with a view for each of its parts.",
    "report": "An HTML file to write, with the result's picture and tables.",
}
_PLACEHOLDER = re.compile(r"(?m)^( *)\{(\w+)\}$")


def documented(options: Sequence[str] = (), **defaults: Any) -> Callable[[Function], Function]:
    """Show ``options`` in the signature, and fill in docstring lines such as ``{seed}``.

    The line ``{options}`` stands for all of them. ``defaults`` replace their usual ones.
    """

    def describe(line: re.Match[str]) -> str:
        indent, names = line[1], options if line[2] == "options" else [line[2]]
        entries = (f"{indent}{name}: {_SHARED[name]}" for name in names)
        return "\n".join(textwrap.fill(e, 96, subsequent_indent=f"{indent}    ") for e in entries)

    def decorate(function: Any) -> Any:
        function.__doc__ = _PLACEHOLDER.sub(describe, function.__doc__ or "")
        if options:
            _show_options(function, options, DEFAULTS | defaults)
        KEYWORDS[function.__name__] = list(inspect.signature(function).parameters)
        return checking_switches(function)

    return decorate


def _show_options(function: Any, options: Sequence[str], defaults: dict[str, Any]) -> None:
    signature, types = inspect.signature(function), Options.__annotations__
    *own, rest = signature.parameters.values()
    shown = [
        rest.replace(
            name=name, kind=rest.KEYWORD_ONLY, default=defaults[name], annotation=types[name]
        )
        for name in options
    ]
    function.__signature__ = signature.replace(parameters=[*own, *shown])
    del function.__annotations__[rest.name]
    function.__annotations__ |= {name: types[name] for name in options}
