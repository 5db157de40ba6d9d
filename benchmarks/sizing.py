"""What the graphframes engine would plan for graphs too large to run here. Nothing is timed."""

import numpy as np

from benchmarks.inputs import Inputs
from benchmarks.measure import heading, row
from motif_lib.engines.messages.layout import Degrees, Layout, list_values, plan_layout, plan_waves
from motif_lib.engines.messages.rounds import arcs_per_task, tasks_for
from motif_lib.spark.memory import TaskMemory
from motif_lib.spark.workers import IDLE_BYTES

GIB, CORES = 2**30, 64
MEMORY = {
    "The EMR step's": TaskMemory(3 * GIB // 2, 3 * GIB // 2 - IDLE_BYTES),
    "YARN's default": TaskMemory(GIB, (384 << 20) - IDLE_BYTES),
}
# These fit the shuffle and the disk of the suite `disk`: for a list's value, and for all else.
BYTES_PER_VALUE, BYTES_PER_EDGE = 1.0, 45


def power_law(edges: int, exponent: float = 2.2, least: int = 3) -> Degrees:
    """Degrees of up to a thousandth of the edges."""
    values = np.unique(np.geomspace(least, edges // 1000, 20_000).astype(np.int64))
    at_least = values ** (1 - exponent)
    vertices = 2 * edges / (np.diff(values, prepend=0) @ at_least)
    counts = -np.diff(np.rint(vertices * at_least).astype(np.int64), append=0)
    return Degrees(values[counts > 0], counts[counts > 0])


def messages(layout: Layout) -> int:
    """At most: a shard sends lists to each tile whose row is not below it."""
    grid, firsts = layout.grid, layout.shards.first_keys[:-1] >> 32
    return int(np.searchsorted(firsts, grid.bounds[1:]) @ np.arange(1, grid.blocks + 1))


def run(_inputs: Inputs) -> None:
    heading(
        f"Computed for a power law, on {CORES} cores",
        [
            "Edges",
            "Memory",
            "Shards",
            "Tiles",
            "Waves",
            "Tasks",
            "Messages",
            "Shuffle (GB)",
            "Disk (GB)",
        ],
    )
    for edges in (10**8, 10**9, 10**10):
        for name, memory in MEMORY.items():
            layout = plan_layout(power_law(edges), 8, arcs_per_task(memory), CORES)
            grid, waves, values = layout.grid, plan_waves(layout, CORES), list_values(layout)
            tiles = [grid.tile(wave.stop, 0) - grid.tile(wave.start, 0) for wave in waves]
            # Each wave's are gathered in one stage, and counted in another.
            tasks = sum(
                tasks_for(len(layout.shards), CORES) + 2 * tasks_for(k, CORES) for k in tiles
            )
            shuffle = BYTES_PER_EDGE * edges + BYTES_PER_VALUE * values.sum()
            # GraphFrames keeps a copy of what it has gathered.
            disk = BYTES_PER_EDGE * edges + 2 * BYTES_PER_VALUE * max(
                values[w].sum() for w in waves
            )
            sizes = len(layout.shards), sum(tiles), len(waves), tasks, messages(layout)
            row(edges, name, *sizes, float(shuffle / 1e9), float(disk / 1e9))
