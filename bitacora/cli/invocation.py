"""What every command is given: the installation and the station that it was asked about."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from bitacora.logbook.logbook import Installation, Logbook


class Invocation:
    def __init__(self, data: Path | None, permit: str | None) -> None:
        self._data = data
        self.permit = permit
        self._opened: Installation | None = None

    @cached_property
    def folder(self) -> Path:
        from platformdirs import user_data_path

        return self._data or user_data_path("bitacora", appauthor=False)

    def installation(self, *, create: bool = False) -> "Installation":
        from bitacora.logbook.opening import open_installation

        self._opened = self._opened or open_installation(self.folder, create=create)
        return self._opened

    def logbook(self) -> "Logbook":
        return self.installation().logbook(self.permit)

    def refuse_to_overwrite_the_book(self, out: Path) -> None:
        from bitacora.logbook.errors import Refused
        from bitacora.logbook.opening import DATABASE_FILE, SECRET_FILE

        path = out.resolve()
        if path.parent == self.folder.resolve() and path.name.startswith(
            (DATABASE_FILE, SECRET_FILE)
        ):
            raise Refused(f"{out} es parte de la bitácora; elige otro nombre.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._opened:
            self._opened.database.close()
