"""Tasks on threads, which the kernels allow by releasing the GIL."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from functools import partial
from typing import Any

from motif_lib.engines.runner import Output, Runner
from motif_lib.machine import machine_cores
from motif_lib.waiting import in_background, result_of, tracked

_EDGES_WORTH_THREADS = 10**5


class Threads(Runner):
    def __init__(self, workers: int | None = None) -> None:
        self.workers = self.most_workers = workers or machine_cores()

    def map(
        self, step: str, task: Callable[..., Output], shared: Sequence[Any], items: Sequence[Any]
    ) -> Iterator[Output]:
        outputs = self._outputs(partial(task, *shared), items, may_be_long=bool(step))
        return tracked(step, outputs, len(items)) if step else outputs

    def _outputs(
        self, task: Callable[[Any], Output], items: Sequence[Any], may_be_long: bool
    ) -> Iterator[Output]:
        """The main thread only waits for long tasks, so that it can take a Ctrl-C at once."""
        must_wait = may_be_long and threading.current_thread() is threading.main_thread()
        if (self.workers == 1 or len(items) == 1) and not must_wait:
            yield from map(task, items)
            return
        cores = threading.Semaphore(self.workers)
        running: deque[Future[Output]] = deque()
        try:
            for item in items:
                running.append(in_background(partial(task, item), cores))
                # Outputs can be as large as the graph, so only a few may wait to be taken.
                if len(running) > self.workers:
                    yield result_of(running.popleft())
            while running:
                yield result_of(running.popleft())
        finally:
            for future in running:
                future.cancel()


def threads_for(edges: int) -> Threads:
    """For one pass over the edges, which on a small graph is quicker than starting threads."""
    return Threads(None if edges > _EDGES_WORTH_THREADS else 1)
