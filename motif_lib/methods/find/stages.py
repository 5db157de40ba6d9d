"""The stages that batches of matches pass through. Each places more points, or drops matches."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import comb

import numpy as np

from motif_lib.kernels.find.layers import find_slots
from motif_lib.kernels.find.rows import RowStep, place_row
from motif_lib.kernels.find.sets import new_sets
from motif_lib.kernels.find.vertices import FRAME, Program, Walk, place_vertices
from motif_lib.methods.find.index import Index, Pair
from motif_lib.patterns.conditions import Node
from motif_lib.patterns.evaluation import holding
from motif_lib.patterns.parsing import Text
from motif_lib.waiting import stop_if_abandoned

# A batch is good only until the next is asked for.
Batches = Iterable[np.ndarray]
_BATCH = 2**16
_STEPS_PER_CALL, _STEPS_PER_TEST = 20_000, 40


class OutOfSteps(Exception):
    pass


@dataclass
class Effort:
    """The steps of a search, each about a nanosecond; and the matches that it only counted."""

    most: float = float("inf")
    steps: int = 0
    counted: int = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        stop_if_abandoned()
        if self.steps > self.most:
            raise OutOfSteps


class Stage(ABC):
    @abstractmethod
    def run(self, index: Index, batches: Batches, effort: Effort) -> Iterator[np.ndarray]: ...


def _turns(
    place: Callable[[np.ndarray, np.ndarray], tuple[int, int]],
    position: np.ndarray,
    batches: Batches,
    effort: Effort,
) -> Iterator[np.ndarray]:
    """Call a kernel until it has got through each batch."""
    out = None
    for given in batches:
        out = np.empty((_BATCH, given.shape[1]), np.uint32) if out is None else out
        position[:] = 0
        while position[0] < len(given):
            written, steps = place(given, out)
            effort.spend(steps + _STEPS_PER_CALL)
            if written:
                yield out[:written]


@dataclass(frozen=True)
class Vertices(Stage):
    """The levels from ``first`` to before ``last``."""

    program: Program
    sets: int
    lists: int
    first: int
    last: int
    twins: int = 0  # if there are any, they come after those, and the matches are only counted

    def run(self, index: Index, batches: Batches, effort: Effort) -> Iterator[np.ndarray]:
        sets = new_sets(self.sets, self.lists, len(index.order), index.longest)
        tally = np.zeros(index.longest + 1 if self.twins else 0, np.int64)
        frames = np.zeros(len(self.program.levels), FRAME)
        walk = Walk(self.first, self.last, frames, np.zeros(2, np.int64), tally)
        place = partial(place_vertices, index.layers, self.program, sets, walk)
        for batch in batches:
            yield from _turns(place, walk.position, [batch], effort)
            sizes = np.flatnonzero(tally) if self.twins else ()
            effort.counted += sum(int(tally[size]) * comb(size, self.twins) for size in sizes)
            tally[:] = 0


@dataclass(frozen=True)
class Row(Stage):
    step: RowStep

    def run(self, index: Index, batches: Batches, effort: Effort) -> Iterator[np.ndarray]:
        step, position = self.step, np.zeros(2, np.int64)
        lists = index.row_lists[step.point, step.owner, step.places_far]
        place = partial(place_row, lists, index.windows, step, position)
        return _turns(place, position, batches, effort)


class Test(Stage):
    @abstractmethod
    def passes(self, index: Index, matches: np.ndarray) -> np.ndarray: ...

    def run(self, index: Index, batches: Batches, effort: Effort) -> Iterator[np.ndarray]:
        for matches in batches:
            effort.spend(_STEPS_PER_TEST * len(matches) + _STEPS_PER_CALL)
            if len(kept := matches.compress(self.passes(index, matches), axis=0)):
                yield kept


@dataclass(frozen=True)
class Condition(Test):
    text: Text
    nodes: Sequence[Node]

    def passes(self, index: Index, matches: np.ndarray) -> np.ndarray:
        return holding(self.text, self.nodes, partial(index.values.of, matches), len(matches))


@dataclass(frozen=True)
class Absent(Test):
    pair: Pair

    def passes(self, index: Index, matches: np.ndarray) -> np.ndarray:
        return find_slots(index.layers, index.absent[self.pair], matches, *self.pair) < 0


@dataclass(frozen=True)
class FirstGiven(Test):
    """A copy with several of the given vertices is reached from each, and kept at the least."""

    given: np.ndarray  # sorted
    root: int

    def passes(self, index: Index, matches: np.ndarray) -> np.ndarray:
        vertices = matches[:, : index.values.size]
        is_given = self.given.take(np.searchsorted(self.given, vertices), mode="clip") == vertices
        return ~(is_given & (vertices < vertices[:, self.root, None])).any(axis=1)


def run_stages(
    stages: Sequence[Stage], index: Index, batches: Batches, effort: Effort
) -> Iterator[np.ndarray]:
    for stage in stages:
        batches = stage.run(index, batches, effort)
    return iter(batches)
