"""The exact profile, on any engine."""

from __future__ import annotations

from typing import TYPE_CHECKING

from motif_lib.engines.placed import PlacedGraph
from motif_lib.methods.exact import tasks
from motif_lib.methods.exact.family import Profile, Request

if TYPE_CHECKING:
    from motif_lib.engines.messages.graph import ShardedGraph


def profile_in_rounds(graph: ShardedGraph, request: Request) -> Profile:
    from motif_lib.methods.exact.rounds.profile import profile

    return profile(graph, request)


def exact_profile(graph: PlacedGraph, request: Request) -> Profile:
    return graph.run(
        in_tasks=lambda whole, runner: tasks.profile(whole, request, runner),
        in_rounds=lambda sharded: profile_in_rounds(sharded, request),
    )
