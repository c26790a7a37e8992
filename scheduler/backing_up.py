"""Keeps a folder of backups up to date: a whole one each day, and what is new every few minutes."""

import os
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, timedelta
from pathlib import Path

from bitacora.ledger.entry import Data
from bitacora.ledger.errors import Damaged
from bitacora.logbook.backups import taking
from bitacora.logbook.backups.files import SUPPLEMENT, Automatic, automatic_in, supplements_of
from bitacora.logbook.errors import Refused
from bitacora.logbook.logbook import Installation
from bitacora.logbook.settings import Settings

from .runs import MINUTE

JOB = SETTING = "backup"
# The `backup` command's, whose file may be anywhere.
BY_HAND = "backup.command"
EVERY = 2 * MINUTE
USUAL_DAYS_KEPT = 14
MONTHS_KEPT = 12
# A little short of a day, so that a daily `tick` takes one each time.
_WHOLE_EVERY = timedelta(hours=23, minutes=30)


def chosen(stored: Data) -> Data:
    folder = os.environ.get("BITACORA_BACKUP_FOLDER")
    return stored | ({"folder": folder} if folder else {})


def own_backups(installation: Installation, folder: Path) -> list[Automatic]:
    """Oldest first. No installation may delete another's."""
    name = _name_of(installation)
    return [each for each in automatic_in(folder) if each.installation == name]


def _name_of(installation: Installation) -> str:
    with installation.logbooks()[0].reading() as reader:
        return reader.log.head.origin[-8:]


def back_up_to_the_folder(installation: Installation) -> None:
    with installation.database.reading() as transaction:
        setting = chosen(Settings(transaction, installation.secret).get(SETTING))
    folder, now = Path(setting["folder"]), installation.clock().astimezone(UTC)
    if not folder.is_dir():
        raise Refused(f"No se encuentra la carpeta {folder}. ¿Está conectado el disco?")
    earlier = [each for each in own_backups(installation, folder) if each.at <= now]
    is_recent = earlier and now - earlier[-1].at < _WHOLE_EVERY
    if is_recent and _supplemented(installation, earlier[-1].path):
        return
    new = Automatic(now, _name_of(installation), folder)
    while new.path.exists():
        new = replace(new, at=new.at + timedelta(seconds=1))
    taking.back_up(installation, new.path)
    _prune([*earlier, new], setting.get("days", USUAL_DAYS_KEPT))
    for left_by_a_crash in folder.glob(f".bitacora-{new.installation}-*.parcial"):
        left_by_a_crash.unlink()


def _supplemented(installation: Installation, whole: Path) -> bool:
    """False where it takes a new whole backup to go on."""
    added, reach = supplements_of(whole), None
    names = [f"{whole.stem}.{number:05}{SUPPLEMENT}" for number in range(1, len(added) + 2)]
    if [each.name for each in added] == names[:-1]:
        with suppress(Damaged, Refused):
            reach = taking.reach_of(installation, whole)
    if reach is not None:
        taking.supplement(installation, reach, whole.with_name(names[-1]))
    return reach is not None


def _prune(wholes: list[Automatic], days: int) -> None:
    """Only after a new one is in place. The first of each month stays for a year.

    It counts days, not files: restores and upgrades make several in one day.
    """
    recent = sorted({each.at.date() for each in wholes})[-days:]
    first_of_month = {(each.at.year, each.at.month): each for each in reversed(wholes)}
    monthly = list(first_of_month.values())[:MONTHS_KEPT]
    for whole in wholes:
        if whole.at.date() not in recent and whole not in monthly:
            for file in (*reversed(supplements_of(whole.path)), whole.path):
                file.unlink()
