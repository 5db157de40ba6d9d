"""Each flag is the keyword of the same name. Defaults live in the functions."""

import argparse
from typing import Any

from motif_lib.choices import (
    ENGINES,
    EXACT_SIZES,
    FORMATS,
    INTERVALS,
    METHODS,
    MODEL_PARAMETERS,
    OUTPUT_FORMATS,
    SAMPLED_SIZES,
    TYPES,
)

Parser = argparse.ArgumentParser
Switch = argparse.BooleanOptionalAction


class _Pairs(argparse.Action):
    def __call__(self, parser: Parser, found: argparse.Namespace, values: Any, *_: Any) -> None:
        if not all("=" in value for value in values):
            parser.error(f"{self.option_strings[0]} takes KEY=VALUE")
        pairs = dict(value.split("=", 1) for value in values)
        setattr(found, self.dest, getattr(found, self.dest, {}) | pairs)


class _Once(argparse.Action):
    """For a flag whose second value would be meant to add to the first, and not to replace it."""

    def __call__(self, parser: Parser, found: argparse.Namespace, value: Any, *_: Any) -> None:
        if hasattr(found, self.dest):
            parser.error(f"{self.option_strings[0]} can be given only once")
        setattr(found, self.dest, value)


def whole(text: str) -> int:
    """A count, which may be written as 2e6."""
    if not float(text).is_integer():
        raise ValueError(text)
    return int(float(text))


def reading(parser: Parser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--format", help=f"{', '.join(FORMATS)}, table, or a Spark data source (default: detected)")
    add(
        "--read-options",
        metavar="KEY=VALUE",
        nargs="+",
        action=_Pairs,
        help="options for a Spark source",
    )
    add("--sheet", help="which sheet of a workbook")
    add("--src", metavar="COLUMN", help="one end's column: a name, or a position from 0")
    add("--dst", metavar="COLUMN", help="the other end's column")
    add("--vertices", metavar="FILE", help="a list of vertices, which may have no edges")
    add(
        "--columns",
        metavar="NAME",
        nargs="+",
        help="names for the columns of a file with no header",
    )
    add("--vertex-columns", metavar="NAME", nargs="+", help="the same for --vertices")
    add("--types", metavar="COLUMN=TYPE", nargs="+", action=_Pairs, help=", ".join(TYPES))
    add("--delimiter", help="one character, or space, tab, comma, semicolon or pipe")
    add("--header", action=Switch, help="whether a header comes first")
    add("--comments", metavar="CHARS", help="what starts a comment line (default: #%%)")
    add("--bipartite", action=Switch, help="keep the two ends' ids apart, as for users and items")
    add("--ignore-case", action=Switch, help="read ids that differ only in case as one vertex")
    add("--skip-bad-rows", action=Switch, help="go on past bad rows, and count them")


def running(parser: Parser) -> None:
    add = parser.add_argument_group("running and writing").add_argument
    add("--engine", choices=ENGINES, help="where the work runs (default: auto)")
    add("--jars", help="GraphFrames jars or their folder, for a session that motif starts")
    add("--scratch", metavar="DIR", help="over Spark Connect, where rounds may keep their data")
    add("--output", metavar="DIR", help="write summary.json and the tables there")
    add("--output-table", metavar="NAME", help="write to this catalog table, and views NAME_*")
    add("--overwrite", action=Switch, help="replace an earlier result")
    add("--output-format", choices=OUTPUT_FORMATS, help="what to write beside the Parquet tables")
    add("--json", action=Switch, help="print the result as JSON")
    add("--report", metavar="FILE", help="write a page with a picture, as HTML")
    add("--config", metavar="FILE", help="a TOML or JSON file of flags; those given here win")
    add("--quiet", action=Switch, help="log only warnings")


def _profile(parser: Parser) -> None:
    add = parser.add_argument
    add("--size", type=int, choices=EXACT_SIZES, help="the largest motifs to count (default: 4)")
    _directed_motifs(parser)
    add(
        "--group-by",
        metavar="COLUMN",
        nargs="+",
        action="extend",
        help="profile each group of rows by itself",
    )
    add("--per-vertex", action=Switch, help="also count each vertex's orbits")
    add("--per-edge", action=Switch, help="also count each edge's orbits")
    add(
        "--similar-to", metavar="ID", help="list the vertices whose orbits are most like this one's"
    )
    add("--non-induced", action=Switch, help="count copies that may have further edges")
    add("--keep", type=float, metavar="P", help="estimate from this share of the edges")
    add("--repeats", type=int, metavar="R", help="how many --keep runs to average (default: 5)")
    _chance(parser)


def _find(parser: Parser) -> None:
    add = parser.add_argument
    add("pattern", metavar="PATTERN", nargs="?", help="a motif's name, pairs, or (a)-[e]->(b); ...")
    add("--where", metavar="CONDITION", action=_Once, help="in SQL, such as 'e.amount > 9000'")
    add(
        "--containing",
        metavar="ID",
        nargs="+",
        action="extend",
        help="only the copies that have one of these",
    )
    add("--instances", action=Switch, help="also list the copies")
    add("--limit", type=whole, metavar="N", help="list at most so many, and then stop")
    add("--per-vertex", action=Switch, help="also count how often each vertex takes each place")
    add(
        "--count-by",
        metavar="COLUMN",
        action=_Once,
        help="split the count by this label of edges or vertices",
    )
    add("--mappings", action=Switch, help="find every assignment of the names, not each copy once")
    add("--induced", action=Switch, help="allow no further edges (default: for a motif's name)")
    add("--non-induced", action=Switch, help="allow further edges, also for a motif's name")
    add("--directed", action=Switch, help="not needed: the pattern's arrows decide")
    _time(parser)
    add("--in-order", action=Switch, help="the edges must happen in the order written")


def _time(parser: Parser) -> None:
    parser.add_argument("--time", metavar="COLUMN", help="the column of each row's time")
    parser.add_argument(
        "--within", metavar="SPAN", help="the longest that a copy may take, such as 90s, 1h or 7d"
    )


def _temporal(parser: Parser) -> None:
    add = parser.add_argument
    _time(parser)
    add("--per-vertex", action=Switch, help="also count how often each vertex takes each place")
    add(
        "--group-by",
        metavar="COLUMN",
        nargs="+",
        action="extend",
        help="count each group of rows by itself",
    )


def _direction(parser: Parser) -> None:
    parser.add_argument(
        "--directed", action=Switch, help="read each edge as an arc from src to dst"
    )


def _directed_motifs(parser: Parser) -> None:
    _direction(parser)
    parser.add_argument("--all-motifs", action=Switch, help="print every directed motif")


def _seed(parser: Parser) -> None:
    parser.add_argument(
        "--seed", type=int, help="for a repeatable answer (default: drawn, and reported)"
    )


def _chance(parser: Parser) -> None:
    parser.add_argument(
        "--confidence",
        type=float,
        metavar="C",
        help="the chance that an interval holds (default: 0.95)",
    )
    _seed(parser)


def _sampler(parser: Parser) -> None:
    add = parser.add_argument
    add("--size", type=int, choices=SAMPLED_SIZES, help="vertices in a motif (default: 4)")
    add("--method", choices=METHODS, help="the sampler (default: pooled, or moss5 at size 5)")
    add("--interval", choices=INTERVALS, help="the kind of error bar (default: binomial)")
    _chance(parser)


def _sample(parser: Parser) -> None:
    add = parser.add_argument
    add("--samples", type=whole, metavar="K", help="how many each sampler draws (default: 200000)")
    add("--error", type=float, metavar="E", help="sample until within this relative error")
    add(
        "--max-samples", type=whole, metavar="K", help="the most to draw for --error (default: 5e7)"
    )
    _sampler(parser)


def _plan(parser: Parser) -> None:
    add = parser.add_argument
    add("--error", type=float, metavar="E", help="the relative error to plan for")
    add("--pilot", type=whole, metavar="K", help="samples in the pilot run (default: 200000)")
    add("--keep", type=float, metavar="P", help="also bound sparsification's error at this share")
    add("--bounds", action=Switch, help="give sparsification's bounds (default: if cheap)")
    _sampler(parser)


def _sketch(parser: Parser) -> None:
    add = parser.add_argument
    add("--pattern", help="a motif's name, or edges such as 0-1,1-2,2-0")
    add("--estimators", type=whole, metavar="R", help="more give less error (default: 1000)")
    add("--delete", metavar="FILE", help="edges to take out of the sketch")
    add("--merge", metavar="DIR", nargs="+", action="extend", help="saved sketches to add to")
    add("--stream", action=Switch, help="promise that each edge is listed once")
    _chance(parser)


def _info(parser: Parser) -> None:
    parser.add_argument(
        "--metrics", action=Switch, help="add clustering, assortativity and diameter"
    )
    _direction(parser)


def _compare(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "--size",
        type=int,
        choices=EXACT_SIZES,
        help="vertices in a motif: 4 or 5, or if directed 3 or 4 (default: 4)",
    )
    _directed_motifs(parser)
    add("--clusters", type=int, metavar="K", help="how many to find (default: up to 5)")
    add("--group-by", metavar="COLUMN", help="the input is one table, and this names the graphs")
    add(
        "--samples",
        type=whole,
        metavar="K",
        help="how many to draw from a graph too large to count (default: 200000)",
    )
    _seed(parser)


def _significance(parser: Parser) -> None:
    add = parser.add_argument
    add("--size", type=int, choices=EXACT_SIZES, help="the largest motifs to test (default: 4)")
    _directed_motifs(parser)
    add("--rewirings", type=whole, metavar="N", help="random graphs to compare with (default: 100)")
    add(
        "--swaps-per-edge",
        type=int,
        metavar="S",
        help="how many swaps a rewiring tries (default: 10)",
    )
    _seed(parser)


def _fit(parser: Parser) -> None:
    parser.add_argument(
        "--models", nargs="+", choices=MODEL_PARAMETERS, help="which to fit (default: all four)"
    )
    _seed(parser)


def _generate(parser: Parser) -> None:
    add = parser.add_argument
    add("--vertices", type=whole, metavar="N", help="how many vertices to draw")
    names = "; ".join(f"{name}: {', '.join(keys)}" for name, keys in MODEL_PARAMETERS.items())
    add("--parameters", metavar="KEY=VALUE", nargs="+", action=_Pairs, help=names)
    _seed(parser)


FLAGS = {
    **{"info": _info, "profile": _profile, "sample": _sample, "plan": _plan, "sketch": _sketch},
    **{"compare": _compare, "significance": _significance, "fit": _fit, "generate": _generate},
    **{"find": _find, "temporal": _temporal},
}
