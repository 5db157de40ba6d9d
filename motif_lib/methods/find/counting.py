"""Count each of a call's patterns in a graph in memory, in the way that costs least.

There are four ways: a profile's equations, pivoting for cliques, a formula, and the search.
"""

import logging
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np

from motif_lib import scratch
from motif_lib.engines.runner import Runner
from motif_lib.graph.columns import Columns
from motif_lib.graph.memory import Graph
from motif_lib.graph.slots import Slots
from motif_lib.methods.cliques import Sizes, clique_steps, count_cliques
from motif_lib.methods.effort import (
    LONG_SECONDS,
    Effort,
    Forecast,
    OutOfSteps,
    forecasting,
    rough,
    rough_time,
)
from motif_lib.methods.exact.family import Counted, Request
from motif_lib.methods.find import tasks
from motif_lib.methods.find.answers import Credits, Found, Outputs
from motif_lib.methods.find.choosing import Search, best_searches, first_searches
from motif_lib.methods.find.equations import (
    at_vertices_from,
    count_from,
    request_at_vertices,
    request_for,
)
from motif_lib.methods.find.formulas import Formula, Formulas, has_formula
from motif_lib.methods.find.index import without_fringe
from motif_lib.methods.find.indexing import Indexer
from motif_lib.methods.find.plans import Planner
from motif_lib.methods.find.rooting import plan_walk
from motif_lib.methods.find.walking import Walk
from motif_lib.methods.parts.evaluation import Evaluation
from motif_lib.methods.residues import exact_sums
from motif_lib.patterns.query import Query
from motif_lib.patterns.several import Clique
from motif_lib.spelling import option

log = logging.getLogger(__name__)

Questions = Mapping[str, Query | Clique]

# A shorter search is simply run. Of a longer one, this share may go into looking for a formula.
_WORTH_A_FORMULA, _PLANNING_SHARE, _MOST_PLANNING_STEPS = 5 * 10**7, 0.5, 10**10
# A formula's weights for the edges are made in memory, and on one core. Where they would be large,
# the search must take so many steps an edge for them to be worth it.
_BYTES_OF_WEIGHTS, _WORTH_LARGE_WEIGHTS = 64, 3000
# A formula that costs so much less than the first search is taken without trying other searches.
_CLEAR_GAIN = 10
# Both estimates are rough, so a near tie goes to the search, which needs less memory.
_LEAST_GAIN = 1.25
_LONG_LIST, _LARGEST_CLIQUE = 10**7, 2**31
_COPIES = "copies of "  # what the name of a pattern's total starts with


class Counting(NamedTuple):
    """A graph, and what is asked of it beside the patterns."""

    graph: Graph
    indexer: Indexer
    outputs: Outputs
    runner: Runner
    given: np.ndarray | None  # the vertices of which a copy must have one
    keys: Columns  # of the graphs of a union, which go before the rows of a search's tables


class _Searching(NamedTuple):
    planners: Mapping[str, Planner]  # by the names of the queries
    searches: list[Search]

    @property
    def steps(self) -> float:
        return sum(search.steps for search in self.searches)


def count_patterns(questions: Questions, counting: Counting) -> Found:
    """Count the patterns. The result has their ``credits``, and the tables that need a search."""
    graph, _, outputs, runner, *_ = counting
    credits = _by_profiles(questions, counting)
    cliques = {
        name: clique
        for name, each in questions.items()
        if name not in credits and (clique := _as_clique(each, counting))
    }
    queries = {
        name: each
        for name, each in questions.items()
        if isinstance(each, Query) and name not in (*credits, *cliques)
    }
    slots, sizes = Slots(graph.csr), _sizes_of(cliques, counting)
    formulas = Formulas(graph, slots)
    by_formula, evaluation, by_search = _choose(queries, formulas, counting)

    of_cliques = clique_steps(graph.csr, sizes) if cliques else 0
    steps = of_cliques + (evaluation.steps if evaluation else 0)
    steps += sum(each.steps for each in by_search)
    found, (planners, searches) = Found({}), _together(by_search)
    with forecasting("the search" if by_search else "the count", runner, steps) as forecast:
        _announce(searches, forecast, outputs)
        if cliques:
            credits |= _by_pivoting(cliques, sizes, of_cliques, slots, counting, forecast)
        if evaluation:
            values = iter(evaluation.values(graph.starts, forecast))
            credits |= {name: formulas.credits(each, values) for name, each in by_formula.items()}
        if searches:
            found = tasks.search(graph, slots, planners, searches, outputs, counting.keys, forecast)
            credits |= found.credits

    credits = {name: credits[name] for name in names_in_order(questions, credits)}
    counts = {name: int(each.by_graph.sum()) for name, each in credits.items()}
    return found._replace(counts=counts, credits=credits)


def names_in_order(questions: Questions, found: Collection[str]) -> list[str]:
    """Return the questions' names, and after an open range the further ones that were found."""
    more = sorted((name for name in found if name not in questions), key=lambda n: (len(n), n))
    names = []
    for name, each in questions.items():
        names += [name, *more] if isinstance(each, Clique) and each.is_open else [name]
    return names


def as_totals(counts: Mapping[str, int]) -> dict[str, int]:
    """Return each pattern's copies as the totals of a counter."""
    return {_COPIES + name: count for name, count in counts.items()}


def counts_in(totals: Mapping[str, int], questions: Questions) -> dict[str, int]:
    """Return each pattern's copies among a counter's totals."""
    found = {key.removeprefix(_COPIES): n for key, n in totals.items() if key.startswith(_COPIES)}
    return {name: found.get(name, 0) for name in names_in_order(questions, found)}


def closed_question(name: str, questions: Questions) -> Query | Clique:
    """Return the question of one of the ``names_in_order``, as one that is no range."""
    question = questions.get(name) or Clique(int(name.removeprefix("clique")))
    return Clique(question.size) if isinstance(question, Clique) else question


def _graphs(graph: Graph) -> int:
    return 1 if graph.starts is None else len(graph.starts) - 1


def _by_profiles(questions: Questions, counting: Counting) -> dict[str, Credits]:
    """Count the patterns that follow from a profile, if it has all that is wanted of them."""
    graph, outputs, credits = counting.graph, counting.outputs, dict[str, Credits]()
    if outputs._replace(per_vertex=False).lists or counting.given is not None:
        return credits
    request_of = request_at_vertices if outputs.per_vertex else request_for

    @cache
    def profile(request: Request) -> Counted:
        return request.family.count(graph.ranked(), request, counting.runner)

    # Pivoting gives the small cliques along with the large ones.
    cliques = [name for name, each in questions.items() if _as_clique(each, counting)]
    for name, each in questions.items():
        request = request_of(each) if isinstance(each, Query) else None
        if isinstance(each, Query) and request and not (name in cliques and len(cliques) > 1):
            copies = np.asarray(count_from(profile(request).counts, each), object)
            credits[name] = Credits(np.zeros(_graphs(graph), object) + copies)
            if outputs.per_vertex:
                vertices = at_vertices_from(profile(request), request.family, graph.csr.n, each)
                credits[name] = credits[name]._replace(vertices=vertices)
    return credits


def _as_clique(question: Query | Clique, counting: Counting) -> Clique | None:
    """Return a question as a clique, if pivoting can answer it."""
    if isinstance(question, Clique):
        return question
    pattern = question.pattern
    pairs = {frozenset(edge.ends) for edge in pattern.edges}
    is_plain = not (pattern.directed or pattern.rows or pattern.forbidden or question.conditions)
    is_plain = is_plain and not pattern.paths
    if not is_plain or question.mappings or counting.outputs.needs_copies:
        return None
    is_whole = len(pairs) == len(pattern.edges) == pattern.size * (pattern.size - 1) // 2 > 1
    return Clique(pattern.size) if is_whole and counting.given is None else None


def _sizes_of(cliques: Mapping[str, Clique], counting: Counting) -> Sizes:
    """Return the sizes that some cliques span. In a union, the vertices give each graph's."""
    least = min((each.size for each in cliques.values()), default=0)
    most = max((_LARGEST_CLIQUE if c.is_open else c.size for c in cliques.values()), default=0)
    at_vertices = counting.outputs.per_vertex or counting.graph.starts is not None
    return Sizes(least, most, at_vertices, counting.outputs.per_edge)


def _by_pivoting(
    cliques: Mapping[str, Clique],
    sizes: Sizes,
    steps: float,
    slots: Slots,
    counting: Counting,
    forecast: Forecast,
) -> dict[str, Credits]:
    """Count cliques of several sizes at once. Each has one place, which is as yet unnamed."""
    graph, outputs = counting.graph, counting.outputs
    found = count_cliques(graph.csr, sizes, steps, forecast)
    named = {name: each.size for name, each in cliques.items()}
    for least in (each.size for each in cliques.values() if each.is_open):
        named |= {f"clique{size}": size for size in found.totals if size > least}

    def credits(size: int) -> Credits:
        at_vertices = found.at_vertices.get(size, np.zeros(graph.csr.n, np.int64))
        by_graph = np.array([found.totals.get(size, 0)], object)
        if graph.starts is not None:
            by_graph = exact_sums(at_vertices, graph.starts) // size
        at_slots = {}
        if outputs.per_edge:
            at_slots[""] = slots.of_edges(found.at_edges.get(size, np.zeros(graph.csr.m, np.int64)))
        return Credits(by_graph, {"": at_vertices} if outputs.per_vertex else {}, at_slots)

    return {name: credits(size) for name, size in named.items()}


class _Counted(NamedTuple):
    """A query's formula, with its plan if it were the only one."""

    formula: Formula
    evaluation: Evaluation

    @property
    def steps(self) -> float:
        return self.evaluation.steps


def _choose(
    queries: Mapping[str, Query], formulas: Formulas, counting: Counting
) -> tuple[dict[str, Formula], Evaluation | None, list[_Searching]]:
    """Give each query a formula, a search or a walk, and plan the formulas together."""
    by_pattern: dict[str, dict[str, Query]] = {}
    for name, query in queries.items():
        by_pattern.setdefault(query.origin or name, {})[name] = query
    ways: dict[str, _Searching | _Counted] = {}
    for lengths in by_pattern.values():
        ways |= _ways_for(lengths, formulas, counting)
    counted = {name: way for name, way in ways.items() if isinstance(way, _Counted)}
    by_formula = {name: way.formula for name, way in counted.items()}
    evaluation = next((way.evaluation for way in counted.values()), None)
    if len(by_formula) > 1:
        evaluation = formulas.evaluation(list(by_formula.values()))
    return by_formula, evaluation, [way for way in ways.values() if isinstance(way, _Searching)]


def searches_for(
    queries: Mapping[str, Query], counting: Counting
) -> tuple[dict[str, Planner], list[Search]]:
    """Return the planners and the searches of some queries with time, which have no formula."""
    return _together(
        _choose(queries, Formulas(counting.graph, Slots(counting.graph.csr)), counting)[2]
    )


def _together(ways: list[_Searching]) -> tuple[dict[str, Planner], list[Search]]:
    planners = {name: planner for each in ways for name, planner in each.planners.items()}
    return planners, [search for each in ways for search in each.searches]


def _ways_for(
    lengths: Mapping[str, Query], formulas: Formulas, counting: Counting
) -> dict[str, _Searching | _Counted]:
    """Return one walk for all the lengths of a pattern, or a way for each if that is quicker."""
    indexer, outputs = counting.indexer, counting.outputs
    walk = plan_walk(lengths, indexer, counting.given, outputs.lists)
    if walk is None:
        return {name: _way_for(name, q, formulas, counting, inf) for name, q in lengths.items()}
    assert isinstance(walk.plan, Walk)
    planners = {length.name: length.planner for length in walk.plan.lengths.values()}
    by_walk: dict[str, _Searching | _Counted] = {walk.name: _Searching(planners, [walk])}
    if indexer.is_timed or outputs.limit or walk.steps < _WORTH_A_FORMULA * len(lengths):
        return by_walk
    ways, left = {}, walk.steps
    for name, query in reversed(list(lengths.items())):  # the longest soonest shows that it is not
        ways[name] = _way_for(name, query, formulas, counting, left)
        if (left := left - ways[name].steps) < 0:
            return by_walk
    return dict(reversed(ways.items()))


def _way_for(
    name: str, query: Query, formulas: Formulas, counting: Counting, to_beat: float
) -> _Searching | _Counted:
    """Return a query's formula or its search. One of more steps than ``to_beat`` is of no use."""
    outputs = counting.outputs
    # One more than the limit shows whether there are more.
    limit = inf if outputs.limit is None else outputs.limit + 1
    index = searched = counting.indexer.index(query)
    if counting.given is None and limit == inf:  # or else the search may take less than this
        searched = without_fringe(index, counting.graph.csr)
    planner = Planner(searched, query, counting.given, outputs.lists)
    searching, counted = _Searching({name: planner}, first_searches(planner, limit)), None
    is_long = searching.steps >= _worth_a_formula(query, counting.graph.csr.m)
    if is_long and not outputs.needs_copies and has_formula(planner):
        rival = min(searching.steps, to_beat)
        effort = Effort(min(_PLANNING_SHARE * rival, _MOST_PLANNING_STEPS))
        with suppress(OutOfSteps):
            formula = formulas.formula(query, index, outputs, effort)
            counted = _Counted(formula, formulas.evaluation([formula], effort, rival))
    steps = counted.steps if counted else inf
    if _CLEAR_GAIN * min(steps, to_beat) > searching.steps:
        searching = searching._replace(searches=best_searches(planner, searching.searches))
    if counted and _LEAST_GAIN * steps <= searching.steps:
        return counted
    return searching._replace(searches=[each._replace(name=name) for each in searching.searches])


def _worth_a_formula(query: Query, edges: int) -> float:
    """Return the steps of the shortest search for which a formula is looked for."""
    has_weights = query.pattern.directed or query.pattern.rows or query.conditions
    if has_weights and scratch.is_large(_BYTES_OF_WEIGHTS * edges):
        return _WORTH_LARGE_WEIGHTS * edges
    return _WORTH_A_FORMULA


def _announce(searches: list[Search], forecast: Forecast, outputs: Outputs) -> None:
    """Warn of a long count or a long list, before it begins."""
    if not searches:
        forecast.announce()
        return
    whole = sum(search.copies for search in searches)
    copies = min(whole, outputs.limit or inf)
    seconds = forecast.seconds * (copies / whole if whole else 1)
    if not (seconds > LONG_SECONDS or (outputs.instances and copies > _LONG_LIST)):
        return
    log.warning(
        "%s",
        f"by a sample, there are about {rough(whole)} copies, and the search takes about "
        f"{rough_time(seconds)}. {option('where')}, {option('containing')} and {option('limit')} "
        "make it shorter",
    )
