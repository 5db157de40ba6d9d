"""Choose the order of a search, and estimate its size.

Orders differ a hundredfold, in ways that depend on the graph. So where the search is long, the
likeliest orders race on a sample of the roots.
"""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from math import comb, inf
from typing import NamedTuple

import numpy as np

from motif_lib.methods.find.index import Index
from motif_lib.methods.find.plans import Plan, Planner
from motif_lib.methods.find.stages import Effort, OutOfSteps, Stage, Vertices

Order = tuple[int, ...]
# A search from few roots is simply run for so many steps, to see whether that is all.
_SHORT, _FEW_ROOTS = 10**7, 1000
_PARTICLES, _MOST_CHILDREN, _STEPS_PER_MATCH = 512, 50_000, 25
# The race takes at most this share of the time of the best plan so far.
_RACE_SHARE, _STEPS_TO_PLAN, _MOST_TRIAL_STEPS = 0.1, 10**6, 2 * 10**9
_LEAST_STRIDE, _MOST_LISTED_SIZE, _ORDERS_DRAWN = 100, 6, 200
# For a first guess: the length of a list, and the share of it that a further neighbour leaves.
_DEGREE, _SHARE_KEPT = 30, 0.2


class Search(NamedTuple):
    plan: Plan
    roots: np.ndarray
    steps: float  # estimates, both
    copies: float


def choose_searches(planner: Planner, limit: float = inf) -> list[Search]:
    """From given vertices there is one search for each place that they could take."""
    index, size = planner.index, planner.query.pattern.size
    if planner.given is None:
        starts = [min(range(size), key=lambda v: _as_root(index, v, size))]
    else:
        starts = sorted(set(planner.shared.orbits()[:size]))
    searches = []
    for start in starts:
        # Few roots make a small search, which is least if it stays near them.
        order = _greedy_order(index, start, size, stays_near=planner.given is not None)
        plan, roots = planner.plan(order, _rises(index, order)), planner.roots(order[0])
        most = _SHORT if len(roots) <= _FEW_ROOTS or limit < inf else 0
        try:
            searches.append(Search(plan, roots, *_tried(index, plan, roots, most, limit)))
        except OutOfSteps:
            search = Search(plan, roots, *_estimate(index, plan, roots))
            searches.append(_race(planner, search) if planner.given is None else search)
    return searches


def _tried(
    index: Index, plan: Plan, roots: np.ndarray, most: float, limit: float = inf
) -> tuple[int, int]:
    effort, copies = Effort(most), 0
    effort.spend(1)
    for matches in plan.run(index, roots, effort):
        if (copies := copies + len(matches)) > limit:
            break
    return effort.steps, copies + effort.counted


def _neighbours(index: Index, vertex: int, among: Sequence[int]) -> list[int]:
    return [other for other in among if (other, vertex) in index.joined]


def _as_root(index: Index, vertex: int, size: int) -> tuple[float, ...]:
    choices = (
        np.count_nonzero(index.masks[vertex]) if len(index.masks[vertex]) else len(index.order)
    )
    return choices / len(_neighbours(index, vertex, range(size))), vertex


def _greedy_order(
    index: Index,
    start: int,
    size: int,
    noise: random.Random | None = None,
    stays_near: bool = False,
) -> Order:
    """Next comes the vertex that is most tied to the placed ones. Leaves come last."""
    order, lengths = [start], (index.layers.starts[:, -1] - index.layers.starts[:, 0]).tolist()
    neighbours = [_neighbours(index, vertex, range(size)) for vertex in range(size)]

    def promise(vertex: int) -> tuple[float, ...]:
        ties = [placed for placed in order if placed in neighbours[vertex]]
        owner, degree = ties[0], len(neighbours[vertex])
        share = lengths[index.joined[owner, vertex]] / max(lengths) if any(lengths) else 0
        depth = order.index(owner)
        chance = noise.uniform(0, 2) if noise else 0
        return (
            len(ties) + chance,
            degree > 1,
            -round(share, 2),
            -depth if stays_near else depth,
            degree,
        )

    while len(order) < size:
        ahead = {vertex for placed in order for vertex in neighbours[placed]}.difference(order)
        order.append(max(sorted(ahead), key=promise))
    return tuple(order)


def _rises(index: Index, order: Order) -> bool:
    """A triangle is best found from its lowest vertex, and a longer cycle from its highest."""
    around = _neighbours(index, order[0], order)
    return any(_neighbours(index, vertex, around) for vertex in around)


def _guess(index: Index, order: Order) -> float:
    """The matches that are placed one by one. Those of the last vertex, or its twins, are not."""
    ties = [_neighbours(index, vertex, order[:level]) for level, vertex in enumerate(order)]
    if not all(ties[1:]):
        return inf
    sizes = np.cumprod([_DEGREE * _SHARE_KEPT ** (len(each) - 1) for each in ties[1:]])
    return float(sizes[: ties.index(ties[-1]) - 1].sum())


def _other_orders(planner: Planner) -> Iterator[Order]:
    index, size, noise = planner.index, planner.query.pattern.size, random.Random(0)
    drawn = (_greedy_order(index, k % size, size, noise) for k in range(_ORDERS_DRAWN))
    distinct: dict[Order, Order] = {}
    for order in permutations(range(size)) if size <= _MOST_LISTED_SIZE else drawn:
        levels = [*map(order.index, range(size)), *range(size, planner.shared.size)]
        distinct.setdefault(planner.shared.least(levels)[:size], order)
    guesses = sorted((_guess(index, order), order) for order in distinct.values())
    return (order for guess, order in guesses if guess < inf)


def _race(planner: Planner, first: Search) -> Search:
    if _RACE_SHARE * first.steps < 10 * _STEPS_TO_PLAN:
        return first
    stride = int(max(_LEAST_STRIDE, 10 * first.steps // _MOST_TRIAL_STEPS))
    best, least, spent = first, float(_MOST_TRIAL_STEPS), 0.0

    def plans() -> Iterator[Plan]:
        yield first.plan
        for order in _other_orders(planner):
            rises = _rises(planner.index, order)
            for way in [rises, not rises][: 1 + bool(planner.shared.chain)]:
                yield planner.plan(order, way)

    for plan in plans():
        roots = planner.roots(plan.root)
        if not len(sample := roots[::-1][stride // 2 :: stride]):
            continue
        spent += least + _STEPS_TO_PLAN
        with suppress(OutOfSteps):
            steps = _tried(planner.index, plan, sample, least)[0]
            whole = steps * len(roots) / len(sample)
            best, least, spent = (
                Search(plan, roots, whole, first.copies),
                steps,
                spent - least + steps,
            )
        if spent > _RACE_SHARE * best.steps or spent > 20 * _MOST_TRIAL_STEPS:
            break
    return best


def _one_point_each(stages: Sequence[Stage]) -> Iterator[Stage]:
    for stage in stages:
        if isinstance(stage, Vertices):
            levels = range(stage.first, stage.last + bool(stage.twins))
            yield from (replace(stage, first=k, last=k + 1, twins=0) for k in levels)
        else:
            yield stage


def _estimate(index: Index, plan: Plan, roots: np.ndarray) -> tuple[float, float]:
    """Its steps and copies, from a sample of the matches that is drawn anew after each point.

    As in "Stochastic Enumeration Method for Counting Trees" (Vaisman and Kroese).
    """
    rng, twins = np.random.default_rng(0), getattr(plan.stages[-1], "twins", 0)
    # Copies gather around the vertices of high degree, so those are drawn more often.
    lengths = (index.layers.starts[:, roots + 1] - index.layers.starts[:, roots]).sum(axis=0) + 1
    matches, weights = plan.starts(index, roots, spare=1), np.ones(len(roots))
    stages, placed = list(_one_point_each(plan.stages)), 0.0
    for stage in stages:
        placed += weights.sum()
        if len(matches) > _PARTICLES and (stage is stages[0] or not hasattr(stage, "passes")):
            chances = lengths / lengths.sum() if stage is stages[0] else weights / weights.sum()
            drawn = rng.choice(len(matches), _PARTICLES, p=chances)
            matches, weights = matches[drawn], weights[drawn] / chances[drawn] / _PARTICLES
        matches[:, -1] = np.arange(len(matches))
        children, parents = _children(index, stage, matches)
        weights = weights[:parents] * weights.sum() / weights[:parents].sum()
        if twins and stage is stages[-1]:
            sizes = np.bincount(children[:, -1], minlength=parents).tolist()
            return _STEPS_PER_MATCH * placed, weights @ [float(comb(n, twins)) for n in sizes]
        if not len(matches := children):
            return _STEPS_PER_MATCH * placed, 0
        weights = weights[children[:, -1]]
    return _STEPS_PER_MATCH * (placed + weights.sum()), weights.sum()


def _children(index: Index, stage: Stage, matches: np.ndarray) -> tuple[np.ndarray, int]:
    """Of as many of the first matches as is affordable, and how many those are."""
    found, parents = [matches[:0]], len(matches)
    for batch in stage.run(index, [matches], Effort()):
        found.append(batch.copy())
        if sum(map(len, found)) > _MOST_CHILDREN and batch[-1, -1] > 0:
            parents = int(batch[-1, -1])
            break
    children = np.concatenate(found)
    return children[children[:, -1] < parents], parents
