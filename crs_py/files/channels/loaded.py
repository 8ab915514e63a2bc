"""The channels of one file, and what was understood of it."""

from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np

from crs_py.files.formats.tree import Array
from crs_py.files.wording import counted, located
from crs_py.model.channel import Channel


class LoadedChannels(Sequence[Channel]):
    """A sequence of Channel. Printing it shows what was understood.

    Args:
        H: (N, Nt, K).
        G: (N, K, K), (1, K, K) for all realizations alike, or None.
        file, name, links: Where the channels, H and G come from.
        notes: What the reader left out or interpreted.
    """

    def __init__(
        self, H: Array, G: Array | None, file: str, name: str, links: str | None, notes: list[str]
    ) -> None:
        self._H, self._G = H, None if G is None else np.broadcast_to(G, (len(H), *G.shape[1:]))
        for values in (H, G):  # Channel refuses entries that are too large: let it see the largest now
            if values is not None:
                index = int(np.abs(values).max(axis=(1, 2)).argmax())
                with located(f"realization {index + 1}"):
                    self[index]
        count, antennas, users = H.shape
        self._summary = "\n".join(
            [
                f"{file}: Nt = {antennas}, K = {users}, {counted(count, 'realization')}",
                f"  H: {name}{' (real)' * (not np.iscomplexobj(H))}; G: {links or 'none'}",
                *(f"  note: {note}" for note in notes),
            ]
        )

    def __len__(self) -> int:
        return len(self._H)

    @overload
    def __getitem__(self, index: int) -> Channel: ...

    @overload
    def __getitem__(self, index: slice) -> list[Channel]: ...

    def __getitem__(self, index: int | slice) -> Channel | list[Channel]:
        picked = range(len(self))[index]
        if isinstance(picked, range):
            return [self[each] for each in picked]
        return Channel(self._H[picked], None if self._G is None else self._G[picked])

    def __iter__(self) -> Iterator[Channel]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return self._summary
