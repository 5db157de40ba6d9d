"""The search of a graph in memory, as tasks for the local or the broadcast engine."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.engines.runner import Runner
from motif_lib.errors import Warnings
from motif_lib.graph.ids import integers
from motif_lib.graph.memory import Graph
from motif_lib.kernels.find.layers import count_places
from motif_lib.methods.find.answers import (
    EXAMPLES,
    FEW,
    Found,
    Wishes,
    instance_columns,
    listed,
    places,
)
from motif_lib.methods.find.choosing import Search, choose_searches
from motif_lib.methods.find.classes import Labels, Tally, class_table
from motif_lib.methods.find.copies import make_least
from motif_lib.methods.find.index import Index, Room
from motif_lib.methods.find.plans import Planner
from motif_lib.methods.find.stages import Effort
from motif_lib.patterns.conditions import Column
from motif_lib.patterns.query import Query
from motif_lib.patterns.symmetry import Group
from motif_lib.spelling import option
from motif_lib.table import Table, keyed

log = logging.getLogger(__name__)

_STEPS_PER_SECOND, _LEAST_TASK_STEPS, _USUAL_TASK_STEPS = 5 * 10**8, 5 * 10**6, 3 * 10**8
_MOST_TASKS, _LONG_SECONDS, _LONG_LIST = 2**12, 20, 10**7
# An estimate is seldom out by more than this factor.
_DOUBT = 10


class Job(NamedTuple):
    searches: Sequence[Search]
    shared: Group
    columns: Mapping[str, Column]
    kept: float  # the most instances that a task returns
    place_of: np.ndarray | None
    labels: Labels | None


class Share(NamedTuple):
    """Every so many of a search's roots."""

    search: int
    first: int
    stride: int
    limit: float


class Part(NamedTuple):
    copies: int
    instances: list[pa.Table]  # only the first few, if they were too many
    places: tuple[np.ndarray, np.ndarray]  # the cells of the vertex table that are not 0
    tally: Tally | None


def _matches(index: Index, job: Job, share: Share, effort: Effort) -> Iterator[np.ndarray]:
    plan, roots, *_ = job.searches[share.search]
    left = share.limit
    for matches in plan.run(index, roots[::-1][share.first :: share.stride], effort):
        yield matches[: int(min(left, len(matches)))]
        if (left := left - len(matches)) <= 0:
            return


def _instances(index: Index, job: Job, matches: np.ndarray, room: Room | None = None) -> pa.Table:
    make_least(index, job.shared, matches)
    return pa.table(
        [index.values.of(matches, each, room) for each in job.columns.values()], [*job.columns]
    )


def _list_task(index: Index, job: Job, share: Share) -> Iterator[pa.Table]:
    return (_instances(index, job, matches) for matches in _matches(index, job, share, Effort()))


def _task(index: Index, job: Job, share: Share) -> Part:
    effort, copies, first, instances, tallies = Effort(), 0, [], [], []
    shape = (0, 0) if job.place_of is None else (len(index.order), job.place_of.max() + 1)
    cells, room = np.zeros(shape, np.int64), Room()
    for matches in _matches(index, job, share, effort):
        if job.columns and job.kept < 0 and copies < EXAMPLES:
            first.append(_instances(index, job, matches[: EXAMPLES - copies].copy()))
        if (copies := copies + len(matches)) <= job.kept:
            instances.append(_instances(index, job, matches, room))
        if job.place_of is not None:
            count_places(matches, job.place_of, cells)
        if job.labels is not None:
            tallies.append(job.labels.tally(make_least(index, job.shared, matches)))
            tallies = tallies if len(tallies) < 64 else [Tally.joined(tallies)]
    filled = np.flatnonzero(cells)
    return Part(
        copies + effort.counted,
        instances if copies <= job.kept else first,
        (filled, cells.ravel()[filled]),
        Tally.joined(tallies) if tallies else None,
    )


def _shares(searches: Sequence[Search], runner: Runner, limit: float) -> list[Share]:
    shares = []
    for number, search in enumerate(searches):
        wanted = max(4 * runner.most_workers, search.steps / _USUAL_TASK_STEPS)
        least = _LEAST_TASK_STEPS * (1 + 50 * runner.is_distributed)
        count = max(int(min(wanted, search.steps / least, len(search.roots), _MOST_TASKS)), 1)
        shares += [Share(number, first, count, limit) for first in range(count)]
    return shares


def _announce(searches: Sequence[Search], runner: Runner, wishes: Wishes) -> float:
    """Returns the copies that are expected."""
    whole = sum(search.copies for search in searches)
    copies = min(whole, wishes.limit or inf)
    seconds = sum(search.steps for search in searches) / _STEPS_PER_SECOND / runner.workers
    seconds *= copies / whole if whole else 1
    if seconds > _LONG_SECONDS or (wishes.instances and copies > _LONG_LIST):
        units = [(86400 * 365, "years"), (86400, "days"), (3600, "hours"), (60, "minutes")]
        length, unit = next((each for each in units if seconds > 2 * each[0]), (1, "seconds"))
        log.warning(
            "by a sample, there are about %s copies, and the search takes about %s %s. %s, %s and "
            "%s make it shorter",
            *(rough(whole), rough(seconds / length + 1), unit),
            *map(option, ("where", "containing", "limit")),
        )
    return copies


def rough(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.0f}" if number < 1e15 else f"{number:.1e}"


def search(
    graph: Graph,
    index: Index,
    query: Query,
    given: np.ndarray | None,
    wishes: Wishes,
    runner: Runner,
    warnings: Warnings,
) -> Found:
    planner = Planner(index, query, given, wishes.lists)
    # One more than the limit shows whether there are more.
    limit = inf if wishes.limit is None else wishes.limit + 1
    searches = choose_searches(planner, limit)
    expected, shares = _announce(searches, runner, wishes), _shares(searches, runner, limit)
    names, place_of = places(query.pattern, planner.shared) if wishes.per_vertex else ([], [])
    columns = instance_columns(query.pattern, wishes) if wishes.instances else {}
    labels = Labels(index, query.pattern, wishes.count_by) if wishes.count_by else None
    job = Job(searches, planner.shared, columns, -1, np.array(place_of) if names else None, labels)
    none = np.empty((0, len(index.masks)), np.uint32)
    empty = _instances(index, job, none)
    stays = wishes.instances and not (wishes.streams or runner.is_distributed)
    if wishes.instances:
        wishes.check_room(expected / _DOUBT, empty.schema)
        if stays or expected <= FEW:
            job = job._replace(kept=FEW + stays * _DOUBT * expected / len(shares))

    counts, kept, cells = (
        [],
        [empty],
        np.zeros((len(index.order) * bool(names), len(names)), np.int64),
    )
    tallies = [labels.tally(none)] if labels else []
    for part in _parts(runner, index, job, shares, limit):
        counts.append(part.copies)
        kept += part.instances
        cells.ravel()[part.places[0]] += part.places[1]
        tallies += [part.tally] if part.tally else []
        if stays:
            wishes.check_room(min(sum(counts), limit), empty.schema)
    copies, tables = min(sum(counts), wishes.limit or sum(counts)), {}
    examples = None
    if wishes.instances:
        wishes.check_room(copies, empty.schema)
        if sum(map(len, kept)) == sum(counts):
            tables["instances"] = listed(pa.concat_tables(kept)[:copies])
        else:
            tables["instances"] = _listed_again(runner, index, job, shares, counts, copies, stays)
            if job.kept < 0 and copies > FEW:
                examples = Table(pa.concat_tables(kept)[:EXAMPLES])
    if names:
        by_id = map(integers, cells[graph.rank].T)
        tables["vertices"] = Table(pa.table([graph.ids, *by_id], ["id", *names]))
    if labels:
        tally = Tally.joined(tallies)
        rows = class_table(query, wishes, labels.points, labels.values, tally, warnings)
        tables["classes"] = keyed(Table(rows), [])
    return Found(copies * planner.per_match, tables, sum(counts) < limit, index.ties, examples)


def _parts(
    runner: Runner, index: Index, job: Job, shares: list[Share], limit: float
) -> Iterator[Part]:
    """A cluster cannot be stopped between tasks, so under a limit it gets ever more at a time."""
    start, count = 0, runner.workers if runner.is_distributed and limit < inf else len(shares)
    found = 0
    while start < len(shares):
        for part in runner.map("search", _task, [index, job], shares[start : start + count]):
            yield part
            if (found := found + part.copies) >= limit:
                return
        start, count = start + count, 4 * count


def _listed_again(
    runner: Runner,
    index: Index,
    job: Job,
    shares: list[Share],
    counts: list[int],
    copies: int,
    stays: bool,
) -> Table:
    """Now that each share's count is known, as a table that searches whenever it is read."""
    quotas = np.diff(np.minimum(np.cumsum([0, *counts]), copies)).tolist()
    shares = [share._replace(limit=quota) for share, quota in zip(shares, quotas) if quota]
    schema = _instances(index, job, np.empty((0, len(index.masks)), np.uint32)).schema
    table = runner.table("list the instances", _list_task, [index, job], shares, schema, copies)
    return listed(table.to_arrow()) if stays or copies <= FEW else keyed(table, schema.names)
