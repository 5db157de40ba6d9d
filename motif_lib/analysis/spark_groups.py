"""Many graphs in one table, compared on Spark: each task takes whole graphs."""

import pickle
from collections.abc import Iterator

import numpy as np

from motif_lib.analysis.counter import MotifCounter
from motif_lib.analysis.vectors import MotifVector
from motif_lib.engines.messages.groups import SpreadGroups, read_groups
from motif_lib.engines.messages.packing import Inbox, Message
from motif_lib.methods.exact.five.family import FIVE


def count_groups(groups: SpreadGroups, counter: MotifCounter) -> list[MotifVector]:
    frame = groups.frame
    if counter.size == FIVE.size:  # what its distances need is too large to collect in vain
        counter = counter.among(frame.edges.select(frame.fields).distinct().count())
    groups.rounds.expect(2)
    inboxes, _ = groups.gather(may_set_apart=False)
    found = groups.rounds.collect("profile each graph", inboxes.send(_send_vectors, counter))
    return [vector for message in found for vector in pickle.loads(message.arrays[0].tobytes())]


def _send_vectors(inbox: Inbox, counter: MotifCounter) -> Iterator[Message]:
    for batch in counter.batches(read_groups(inbox, ["name"])):
        content = pickle.dumps(counter.count(batch))
        yield Message(inbox.number, 0, [np.frombuffer(content, np.uint8)])
