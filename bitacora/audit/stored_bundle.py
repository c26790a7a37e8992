"""A finished bundle as the database keeps it, in pieces, read like any file."""

import io
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from zipfile import ZipFile

PIECE_BYTES = 4_000_000


class StoredBundle(io.RawIOBase):
    """No connection is held between pieces, so a slow client keeps nobody waiting."""

    def __init__(self, size: int, piece: Callable[[int], bytes]) -> None:
        self._size, self._piece, self._position = size, lru_cache(1)(piece), 0

    def pieces(self) -> Iterator[bytes]:
        return map(self._piece, range(-(-self._size // PIECE_BYTES)))

    def document(self, name: str) -> Iterator[bytes]:
        """One file of the bag's `data/`, for a tablet that cannot open a ZIP."""
        with ZipFile(io.BufferedReader(self)) as archive:
            path = next(each for each in archive.namelist() if each.split("/", 2)[2:] == [name])
            with archive.open(path) as member:
                yield from iter(partial(member.read, PIECE_BYTES), b"")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self._position = (0, self._position, self._size)[whence] + offset
        return self._position

    def readinto(self, buffer: memoryview, /) -> int:  # type: ignore[override]
        if self._position >= self._size:
            return 0
        number, start = divmod(self._position, PIECE_BYTES)
        content = self._piece(number)[start : start + len(buffer)]
        buffer[: len(content)] = content
        self._position += len(content)
        return len(content)
