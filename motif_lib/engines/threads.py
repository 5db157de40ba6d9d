"""Tasks on threads, which the kernels allow by releasing the GIL."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from motif_lib.engines.runner import Output, Runner
from motif_lib.machine import machine_cores

log = logging.getLogger(__name__)
SECONDS_BETWEEN_REPORTS = 3
_EDGES_WORTH_THREADS = 10**5


class Threads(Runner):
    def __init__(self, workers: int | None = None) -> None:
        self.workers = self.most_workers = workers or machine_cores()

    def map(
        self, step: str, task: Callable[..., Output], shared: Sequence[Any], items: Sequence[Any]
    ) -> Iterator[Output]:
        reported = time.monotonic()
        for done, output in enumerate(self._outputs(task, shared, items), 1):
            if step and time.monotonic() - reported > SECONDS_BETWEEN_REPORTS:
                log.info("%s: %d%%", step, 100 * done // len(items))
                reported = time.monotonic()
            yield output

    def _outputs(
        self, task: Callable[..., Output], shared: Sequence[Any], items: Sequence[Any]
    ) -> Iterator[Output]:
        if self.workers == 1 or len(items) == 1:
            yield from (task(*shared, item) for item in items)
            return
        # Outputs can be as large as the graph, so only a few may wait to be taken.
        with ThreadPoolExecutor(self.workers) as pool:
            running: deque[Future[Output]] = deque()
            for item in items:
                running.append(pool.submit(task, *shared, item))
                if len(running) > self.workers:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()


def threads_for(edges: int) -> Threads:
    """For one pass over the edges, which on a small graph is quicker than starting threads."""
    return Threads(None if edges > _EDGES_WORTH_THREADS else 1)
