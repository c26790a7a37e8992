"""The folder that backups go to, and how old the last good one is."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryFile

from flask import Blueprint, Response, url_for
from sqlalchemy import select

from bitacora.disk import cause_of
from bitacora.ledger.schema import heads
from bitacora.logbook import spanish
from bitacora.logbook.backups.files import supplements_of
from bitacora.logbook.errors import Refused
from bitacora.logbook.fields import Integer, Text, parse_fields
from bitacora.logbook.roles import ADMINS, SUPERVISORS
from bitacora.logbook.settings import Settings
from bitacora.scheduler import backing_up, runs
from bitacora.web import navigation, notices
from bitacora.web.access import allow
from bitacora.web.forms import Form
from bitacora.web.notices import Notice
from bitacora.web.replies import done
from bitacora.web.visit import installation, visit

pages = Blueprint("backups", __name__)
navigation.offer(
    pages,
    navigation.Place(
        "backups.index",
        "Respaldos",
        "database-backup",
        navigation.SETTINGS,
        hint="A un disco USB o a una carpeta sincronizada",
        order=21,
    ),
)

_FIELDS = (
    Text(
        "folder",
        "Carpeta",
        required=True,
        help="De la computadora de la bitácora: un disco USB, como E:\\Respaldos, o una carpeta "
        "de OneDrive, Google Drive o Dropbox.",
    ),
    Integer(
        "days",
        "Cuántos respaldos diarios conservar",
        required=True,
        least=2,
        most=366,
        help="Además se conserva el primero de cada uno de los últimos 12 meses.",
    ),
)
_OLD_AFTER = 2 * runs.DAY
_BACKUPS_SHOWN = 5


def is_the_stations_own_machine() -> bool:
    """On a chain's server, its folders and its network are not for one station's admin to name."""
    two = visit.reader.transaction.execute(select(heads.c.station).limit(2)).all()
    return installation().database.path is not None and len(two) == 1


def usable_folder(text: str) -> Path:
    folder, data = Path(text.strip('"')), installation().folder.resolve()
    if not folder.is_absolute():
        raise Refused("Escribe la ruta completa de la carpeta.", field="folder")
    try:
        if folder.resolve().is_relative_to(data):
            raise Refused("Elige una carpeta fuera de la carpeta de datos.", field="folder")
        if not folder.parent.is_dir():
            raise Refused(
                f"No se encuentra {folder.parent}. ¿Está conectado el disco?", field="folder"
            )
        folder.mkdir(exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise Refused(f"No se puede escribir ahí: {cause_of(error)}.", field="folder") from None
    return folder


@pages.route("/backups", methods=["GET", "POST"])
@allow(SUPERVISORS)
def index() -> Response:
    is_free = is_the_stations_own_machine() and not os.environ.get("BITACORA_BACKUP_FOLDER")
    stored = Settings(visit.reader.transaction, installation().secret).get(backing_up.SETTING)
    form = Form(_FIELDS, {"days": backing_up.USUAL_DAYS_KEPT} | stored)
    with form.catching():
        if form.sent:
            visit.reader.require(
                visit.actor, ADMINS if is_free else frozenset(), "cambiar la carpeta de respaldos"
            )
            given = parse_fields(_FIELDS, form.values(), visit.reader)
            given["folder"] = str(usable_folder(given["folder"]))
            with visit.writing() as writer:
                Settings(writer.transaction, installation().secret).put(backing_up.SETTING, given)
                runs.forget(writer.transaction, runs.EVERY_STATION, backing_up.JOB)
            return done(
                url_for(".index"), "Carpeta guardada. El primer respaldo empieza en un minuto."
            )
    # A chain's folders are not for each station to see.
    chosen = backing_up.chosen(stored).get("folder") if is_the_stations_own_machine() else None
    return form.page(
        "reminders/backups.html",
        folder=chosen and _contents(Path(chosen)),
        state=_state(),
        is_free=is_free,
        may_change=is_free and visit.may(ADMINS),
    )


@dataclass(frozen=True, slots=True)
class _Folder:
    path: Path
    shares_the_disk: bool = False
    # Newest first: when each whole backup was made, its size, and how many supplements follow it.
    backups: tuple[tuple[datetime, int, int], ...] = ()


def _contents(folder: Path) -> _Folder:
    try:
        newest = backing_up.own_backups(installation(), folder)[::-1][:_BACKUPS_SHOWN]
        return _Folder(
            folder,
            folder.stat().st_dev == installation().folder.stat().st_dev,
            tuple(
                (each.at, each.path.stat().st_size, len(supplements_of(each.path)))
                for each in newest
            ),
        )
    except OSError:
        return _Folder(folder)  # The job says why, within minutes.


def _state() -> Notice:
    reader = visit.reader
    last = runs.runs_of(reader.transaction, runs.EVERY_STATION)
    job = last.get(backing_up.JOB, runs.Run())
    good = max(job.succeeded or 0, last.get(backing_up.BY_HAND, job).succeeded or 0)
    age = max(reader.now.timestamp() - good, 0)
    ago = spanish.duration(age) if age >= runs.MINUTE else "un momento"
    title = f"Último respaldo verificado: hace {ago}" if good else "Todavía no hay un respaldo"
    advice = "" if good else "Si esta computadora falla, la bitácora se pierde."
    trouble = job.error and (
        job.error if is_the_stations_own_machine() else "El último intento falló."
    )
    return Notice(
        title=title,
        text=trouble or advice,
        icon="database-backup",
        url=url_for("backups.index"),
        tone="danger" if trouble else "warning" if age > _OLD_AFTER else "calm",
    )


@notices.shown(pages, "waiting")
def _last_backup() -> Iterator[Notice]:
    # A chain may well back its database up by its own means.
    if visit.may(SUPERVISORS) and (
        is_the_stations_own_machine() or os.environ.get("BITACORA_BACKUP_FOLDER")
    ):
        yield _state()
