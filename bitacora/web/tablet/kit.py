"""What a tablet needs at hand to work alone: the forms, what is open, what is due."""

from collections.abc import Iterator

from flask import render_template

from bitacora.ledger.entry import Data, FileRef
from bitacora.logbook import spanish
from bitacora.logbook.deadlines import deadlines, grouped
from bitacora.logbook.dossiers import dossiers
from bitacora.logbook.kinds import CLOSES, Kind, Shortcut
from bitacora.logbook.reader import Reader
from bitacora.logbook.records import Record
from bitacora.logbook.tablets import copy
from bitacora.web.forms import Form
from bitacora.web.recording import WHEN, shortcut_form


def offline_shortcuts(reader: Reader) -> Iterator[tuple[Kind, Shortcut]]:
    return ((kind, shortcut) for kind in reader.kinds.values() for shortcut in kind.shortcuts)


def files_of(record: Record) -> list[FileRef]:
    return [file for entry in (record.entry, *record.corrections) for file in entry.files]


def of(reader: Reader) -> Data:
    return {
        "folio": reader.log.head.size,
        "forms": [_form(reader, *pair) for pair in offline_shortcuts(reader)],
        "endings": {
            kind.name: _markup(Form((WHEN, kind.field("notes"))), "Guardar el término")
            for kind in reader.kinds.values()
            if kind.closing_data
        },
        "open": [
            {
                "id": record.id,
                "folio": record.folio,
                "kind": record.kind.name,
                "title": record.title.removesuffix(": inicio"),
                "icon": record.kind.icon,
                "at": int(record.occurred_at.timestamp()),
                "author": reader.name_of(record.author),
                "writers": sorted(record.kind.writers) if record.kind.closing_data else [],
            }
            for record in reader.records(reader.waiting(CLOSES))
        ],
        "deadlines": [
            {
                "group": group[0].group,
                "labels": [each.label for each in group if each.label != each.group],
                "due": group[0].due.isoformat(),
                "day": spanish.long_day(group[0].due),
            }
            for group in grouped(deadlines(reader))
        ],
        "report": _report(reader),
    }


def _form(reader: Reader, kind: Kind, shortcut: Shortcut) -> Data:
    return {
        "slug": shortcut.slug,
        "kind": kind.name,
        "label": shortcut.label,
        "hint": shortcut.hint,
        "advice": shortcut.advice,
        "icon": shortcut.icon,
        "tone": shortcut.tone,
        "on_home": shortcut.on_home,
        "listed": shortcut.listed,
        "writers": sorted(kind.writers),
        "html": _markup(shortcut_form(kind, shortcut, reader), "Guardar en la bitácora"),
    }


def _markup(form: Form, button: str) -> str:
    return render_template("tablet/form.html", form=form, button=button)


def _report(reader: Reader) -> Data | None:
    report = copy.report_in_force(reader)
    if report is None:
        return None
    files = [{"name": file.name, "sha256": file.sha256} for file in files_of(report)]
    return copy.worded(reader, dossiers(reader, [report])[0]) | {"files": files}
