"""Get arrays to every executor, with one copy per executor however many workers it has."""

import mmap
import pickle
from dataclasses import dataclass
from typing import Any

from pyspark import Broadcast
from pyspark.sql import SparkSession

from motif_lib.spark.session import context_of

_MARK = b"motif_lib arrays"
_ALIGNMENT = 64
# Up to this size a value rides inside the task.
_INLINE_BYTES = 256 << 10


@dataclass
class Parcel:
    """A value whose arrays lie end to end in one buffer, so that they can be used in place."""

    skeleton: bytes
    spans: list[tuple[int, int]]
    content: bytes | Broadcast

    def open(self) -> Any:
        buffer = self._buffer()
        return pickle.loads(self.skeleton, buffers=[buffer[a:b] for a, b in self.spans])

    def _buffer(self) -> memoryview:
        if isinstance(self.content, bytes):
            return memoryview(bytearray(self.content))
        # An executor keeps a broadcast as one file, and each worker that asks for `value`
        # unpickles a copy. Mapping the file shares it. Unlike with `addFile`, it can be removed.
        path = getattr(self.content, "_path", None)
        if path:
            with open(path, "rb") as file:
                # Copy-on-write only so that Numba sees the writable arrays it has compiled for.
                mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
            start = mapped.find(_MARK, 0, _ALIGNMENT)
            if start >= 0 and all((start + a) % 8 == 0 for a, _ in self.spans):
                return memoryview(mapped)[start:]
        return _realigned(self.content.value, self.spans)

    def discard(self) -> None:
        if not isinstance(self.content, bytes):
            self.content.destroy(blocking=True)


def _realigned(content: bytes, spans: list[tuple[int, int]]) -> memoryview:
    shift = -spans[0][0] % 8
    return memoryview(bytearray(shift) + content)[shift:]


def ship(spark: SparkSession, value: Any) -> Parcel:
    arrays: list[pickle.PickleBuffer] = []
    skeleton = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
    size = sum(array.raw().nbytes + _ALIGNMENT for array in arrays)
    context = context_of(spark) if size > _INLINE_BYTES else None
    # A pickle puts 7 bytes before a long `bytes`, or 11 from 4 GiB on.
    before = 0 if context is None else 7 if size < 2**32 else 11
    pieces: list[Any] = [_MARK]
    spans, end = [], len(_MARK)
    for array in arrays:
        padding = -(before + end) % _ALIGNMENT
        pieces += [bytes(padding), array.raw()]
        spans.append((end + padding, end + padding + array.raw().nbytes))
        end = spans[-1][1]
    content = b"".join(pieces)
    return Parcel(skeleton, spans, content if context is None else context.broadcast(content))
