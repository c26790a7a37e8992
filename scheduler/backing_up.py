"""Keeps a folder of backups up to date: a whole one each day, and what is new every few minutes."""

import os
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from bitacora.ledger.entry import Data
from bitacora.ledger.errors import Damaged
from bitacora.logbook.backups import taking
from bitacora.logbook.backups.files import SUPPLEMENT, WHOLE, supplements_of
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
_STAMP = "%Y%m%dT%H%M%SZ"


def chosen(stored: Data) -> Data:
    folder = os.environ.get("BITACORA_BACKUP_FOLDER")
    return stored | ({"folder": folder} if folder else {})


def back_up_to_the_folder(installation: Installation) -> None:
    with installation.database.reading() as transaction:
        setting = chosen(Settings(transaction, installation.secret).get(SETTING))
    folder, now = Path(setting["folder"]), installation.clock().astimezone(UTC)
    if not folder.is_dir():
        raise Refused(f"No se encuentra la carpeta {folder}. ¿Está conectado el disco?")
    # Several installations may share a folder, and none may delete another's backups.
    with installation.logbooks()[0].reading() as reader:
        prefix = f"bitacora-{reader.log.head.origin[-8:]}-"
    earlier = {at: path for at, path in _wholes(folder, prefix).items() if at <= now}
    if (
        earlier
        and now - max(earlier) < _WHOLE_EVERY
        and _supplemented(installation, earlier[max(earlier)])
    ):
        return
    while (target := folder / f"{prefix}{now.strftime(_STAMP)}{WHOLE}").exists():
        now += timedelta(seconds=1)
    taking.back_up(installation, target)
    _prune(earlier | {now: target}, setting.get("days", USUAL_DAYS_KEPT))
    for left_by_a_crash in folder.glob(f".{prefix}*.parcial"):
        left_by_a_crash.unlink()


def _supplemented(installation: Installation, whole: Path) -> bool:
    """False where it takes a new whole backup to go on."""
    added, reach = supplements_of(whole), None
    names = [f"{whole.stem}.{number:05}{SUPPLEMENT}" for number in range(1, len(added) + 2)]
    if [each.name for each in added] == names[:-1]:
        with suppress(Damaged, Refused):
            reach = taking.reach_of(installation, [whole, *added][-1])
    if reach is not None:
        taking.supplement(installation, reach, whole.with_name(names[-1]))
    return reach is not None


def _wholes(folder: Path, prefix: str) -> dict[datetime, Path]:
    named = re.compile(rf"{prefix}([0-9]{{8}}T[0-9]{{6}}Z){re.escape(WHOLE)}")
    matches = ((named.fullmatch(each.name), each) for each in folder.iterdir())
    return {datetime.fromisoformat(found[1]): path for found, path in matches if found}


def _prune(wholes: dict[datetime, Path], days: int) -> None:
    """Only after a new one is in place. The first of each month stays for a year."""
    newest_first = sorted(wholes, reverse=True)
    first_of_month = list({(at.year, at.month): at for at in newest_first}.values())
    kept = {*newest_first[:days], *first_of_month[:MONTHS_KEPT]}
    for at, path in wholes.items():
        if at not in kept:
            for each in (*reversed(supplements_of(path)), path):
                each.unlink()
