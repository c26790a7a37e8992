"""What the monitor shows and the book does not explain, and the forms that explain it."""

from collections.abc import Iterator

from flask import Blueprint, Response, render_template, request, url_for

from bitacora.ledger.entry import Data, time_text
from bitacora.logbook import spanish
from bitacora.logbook.books.nom004.monitor import events, reconciliation, series
from bitacora.logbook.books.nom004.monitor.kinds import EXPLANATION, PERSISTENT
from bitacora.logbook.books.nom004.monitor.reconciliation import Episode
from bitacora.logbook.fields import MAX_ROWS
from bitacora.logbook.recording import submit
from bitacora.logbook.roles import EVERYONE, SUPERVISORS, TECHNICIANS
from bitacora.norms.nom004.pressure_spans import DAY_S, Span
from bitacora.readers.monitor.export import Delivery
from bitacora.web import navigation, notices
from bitacora.web.access import allow
from bitacora.web.forms import Form
from bitacora.web.laboratory_forms import only_with_an_srv
from bitacora.web.notices import Notice
from bitacora.web.recording import submission_of
from bitacora.web.replies import done
from bitacora.web.visit import visit

pages = Blueprint("reconciling", __name__)
pages.before_request(only_with_an_srv)
navigation.offer(
    pages,
    navigation.Place(
        "reconciling.index",
        "Conciliación",
        "git-compare",
        navigation.SYSTEM,
        book="nom004",
        hint="Alarmas y hallazgos por explicar",
        order=40,
    ),
)

_SHOWN = 100
# The home page looks no further back, so that it stays quick.
_RECENT_S = 120 * DAY_S


@pages.get("/monitor/reconcile")
@allow(EVERYONE)
def index() -> str:
    reader = visit.reader
    unclassed = {each.text for each in events.alarms(reader) if each.rule is None}
    said = events.alarm_classes(reader)
    return render_template(
        "monitor/reconcile.html",
        unexplained=reconciliation.unexplained(reader),
        unalarmed=reconciliation.unalarmed(reader),
        missing=reconciliation.missing_days(reader),
        deliveries=reconciliation.unlogged_deliveries(reader),
        unclassed=sorted(text for text in unclassed if not any(p in text.casefold() for p in said)),
        has_pressure=bool(series.sensors(reader)),
        has_alarms=reconciliation.has_an_alarm_log(reader),
        shown=_SHOWN,
        condition_url=_condition_url,
        unloading_url=_unloading_url,
    )


@pages.route("/monitor/explain", methods=["GET", "POST"])
@allow(SUPERVISORS)
def explain() -> Response:
    chosen = _chosen()
    if not chosen:
        return done(url_for("reconciling.index"), "Marca al menos un episodio pendiente.")
    form = Form((EXPLANATION.field("notes"), EXPLANATION.field("entry")))
    if form.sent:
        with form.catching():
            data = form.values()
            found = [event for episode in chosen for event in episode.events]
            if "entry" not in data and any(each.rule != PERSISTENT for each in found):
                # Words explain all but this, which stays on the list until a suspension is logged.
                found = [each for each in found if each.rule != PERSISTENT]
            data["items"] = [_item(each) for each in found[:MAX_ROWS]]
            submission = submission_of(form, EXPLANATION.name, data)
            with visit.writing() as writer:
                record = submit(writer, submission).record
            return done(
                url_for("reconciling.index"), f"La explicación quedó en el folio {record.folio}."
            )
    return form.page("monitor/explain.html", episodes=chosen)


def _chosen() -> list[Episode]:
    reader, starts = visit.reader, set(request.args.getlist("episode", type=int))
    silent = request.args.get("list") == "unalarmed"
    listed = reconciliation.unalarmed(reader) if silent else reconciliation.unexplained(reader)
    return [episode for episode in listed if episode.span.start in starts]


def _item(event: events.Event) -> Data:
    return {"rule": event.rule, "start": _time(event.span.start), "end": _time(event.span.end)}


def _time(seconds: int) -> str:
    return time_text(min(visit.reader.local(seconds), visit.reader.now))


def _times(span: Span) -> Data:
    # Forms take minutes, and the entry must cover the whole span.
    return {"occurred_at": _time(span.start), "ended_at": _time(span.end + -span.end % 60)}


def _condition_url(episode: Episode) -> str:
    return url_for("recording.new", slug="condition", **_times(episode.span))


def _unloading_url(delivery: Delivery) -> str:
    known: Data = _times(Span(delivery.start, delivery.end)) | {"tank": delivery.tank}
    litres: Data = {"litres": delivery.volume} if delivery.unit == "L" else {}
    return url_for("recording.new", slug="unloading", **known, **litres)


@notices.shown(pages, "waiting")
def _to_reconcile() -> Iterator[Notice]:
    reader = visit.reader
    if "import" not in reader.kinds or not visit.may(TECHNICIANS):
        return
    if missing := reconciliation.about_to_be_forgotten(reader):
        yield Notice(
            title="Importa los registros de presión del monitor",
            text=f"Faltan desde el {spanish.long_day(missing.first)}, y el monitor puede "
            "borrarlos cuando cumplen 12 meses.",
            icon="file-input",
            url=url_for("importing.upload"),
            action="Importar",
            tone="warning",
        )
    now = int(reader.now.timestamp())
    if visit.may(SUPERVISORS) and (
        recent := reconciliation.unexplained(reader, Span(now - _RECENT_S, now))
    ):
        yield Notice(
            title=spanish.counted(len(recent), "episodio reciente", "episodios recientes")
            + " sin explicar",
            text="El monitor registró algo que no está en la bitácora.",
            icon="git-compare",
            url=url_for("reconciling.index"),
            action="Revisar",
            tone="warning",
        )
