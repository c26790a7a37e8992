"""The quarterly round: one page a component, saved as it is filled in, and signed at the end."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

from flask import Blueprint, Response, abort, make_response, render_template, request, url_for

from bitacora.audit.pdf.programme import round_sheet
from bitacora.ledger.entry import Data
from bitacora.logbook import spanish, tasks
from bitacora.logbook.assignees import ASSIGNEE
from bitacora.logbook.books.nom004 import round_draft
from bitacora.logbook.books.nom004.equipment import Item, in_service
from bitacora.logbook.books.nom004.equipment_types import TYPES
from bitacora.logbook.books.nom004.maintenance import COMPONENTS
from bitacora.logbook.books.nom004.rounds import ROUND, complete_types, in_words
from bitacora.logbook.errors import Refused
from bitacora.logbook.fields import Choices, parse_field
from bitacora.logbook.roles import TECHNICIANS
from bitacora.web import navigation, notices
from bitacora.web.access import allow
from bitacora.web.forms import Form
from bitacora.web.notices import Notice
from bitacora.web.printing import pdf_reply
from bitacora.web.recording import WHEN, submission_of
from bitacora.web.replies import done, go_to
from bitacora.web.signed_forms import keeps, needs_book, with_people
from bitacora.web.visit import visit

pages = Blueprint("rounds", __name__)
navigation.offer(
    pages,
    navigation.Place(
        "rounds.index", "Ronda trimestral", "list-checks", navigation.SYSTEM, book="nom004", order=5
    ),
)

_TYPED = ("result", "reading", "parts", "note")


def _items() -> dict[str, list[Item]]:
    needs_book("nom004")
    return in_service(visit.reader)


def _checked() -> dict[str, Data]:
    saved = round_draft.saved_checks(visit.reader)
    return {key: each.answers for key, each in saved.items() if "result" in each.answers}


@pages.get("/round")
@allow(TECHNICIANS)
def index() -> str:
    by_type, saved = _items(), round_draft.saved_checks(visit.reader)
    return render_template(
        "rounds/index.html",
        by_type=by_type,
        checked=_checked(),
        last=max(saved.values(), key=lambda each: each.at, default=None),
    )


@pages.route("/round/<type_>", methods=["GET", "POST"])
@allow(TECHNICIANS)
def component(type_: str) -> Response:
    by_type = _items()
    its_items = by_type.get(type_) or abort(404)
    form, saved = Form(), round_draft.saved_checks(visit.reader)
    with form.catching():
        if form.sent:
            then = request.form.get("then", "stay")
            before = {key: each.answers for key, each in saved.items()}
            changed = _changed(its_items, before, rest_is_fine=then == "rest")
            with visit.writing() as writer:
                round_draft.save_checks(writer, visit.actor, changed)
                round_draft.drop_files(writer, request.form.getlist("drop"))
                round_draft.save_files(writer, type_, form.files())
            if then == "stay":
                return make_response(
                    render_template("parts/feedback.html", objections=(), labels={})
                )
            following = list(by_type)[list(by_type).index(type_) + 1 :]
            goes_on = following and then != "pause"
            return go_to(
                url_for(".component", type_=following[0]) if goes_on else url_for(".index")
            )
    return form.page(
        "rounds/component.html",
        sort=TYPES[type_],
        items=its_items,
        answers={
            item.key: _typed(item) if form.sent else saved[item.key].answers
            for item in its_items
            if form.sent or item.key in saved
        },
        files=round_draft.saved_files(visit.reader, type_),
        step=(list(by_type).index(type_) + 1, len(by_type)),
    )


def _typed(item: Item) -> Data:
    answers: Data = {key: request.form.get(f"{item.key}.{key}", "").strip() for key in _TYPED}
    answers["failed"] = (
        request.form.getlist(f"{item.key}.failed") if answers["result"] == "failed" else []
    )
    return {key: value for key, value in answers.items() if value}


def _changed(items: list[Item], before: dict[str, Data], *, rest_is_fine: bool) -> dict[str, Data]:
    """Only what this person changed, so that the checks of others stay theirs."""
    changed = {}
    for item in items:
        typed = _typed(item)
        old = {
            key: value
            for key, value in before.get(item.key, {}).items()
            if key not in ("item", "basis")
        }
        if old and not typed and f"{item.key}.shown" not in request.form:
            continue
        if rest_is_fine and "result" not in typed:
            changed[item.key] = typed | {"result": "ok", "basis": "bulk"}
        elif typed != old:
            changed[item.key] = typed
    return changed


@pages.route("/round/report", methods=["GET", "POST"])
@allow(TECHNICIANS)
def report() -> Response:
    by_type = _items()
    covered = Choices(
        "types",
        "Qué revisó el contratista",
        required=True,
        options={key: TYPES[key].plural for key in by_type},
    )
    form = Form((covered,), {"types": list(by_type)})
    with form.catching():
        if form.sent:
            types, files = (
                parse_field(covered, form.values().get("types"), visit.reader),
                form.files(),
            )
            if not files:
                raise Refused("Adjunta el reporte de servicio firmado.", field="files")
            checked, fine = _checked(), {"result": "ok", "basis": "report"}
            rest = {
                item.key: fine for key in types for item in by_type[key] if item.key not in checked
            }
            with visit.writing() as writer:
                round_draft.save_checks(writer, visit.actor, rest)
                round_draft.save_files(writer, types[0], files)
            return done(
                url_for(".index"),
                "Reporte adjunto. Si señala fallas, márcalas en su componente; luego firma.",
            )
    return form.page("rounds/report.html")


@pages.route("/round/sign", methods=["GET", "POST"])
@allow(TECHNICIANS)
def sign() -> Response:
    by_type, checked, reader = _items(), _checked(), visit.reader
    failed = {key: each for key, each in checked.items() if each["result"] == "failed"}
    terms = [
        replace(ASSIGNEE, label="Quién corregirá las fallas", required=True),
        replace(tasks.DUE, label="Para cuándo", required=True),
    ]
    own = map(ROUND.field, ("company", "disables_srv"))
    started = replace(
        WHEN, label="Hora de inicio del trabajo", help="En blanco, la de la primera revisión."
    )
    form = Form(
        (
            *with_people(terms if failed else ()),
            *own,
            started,
            tasks.ENDED_AT,
            ROUND.field("notes"),
        ),
        {"assignee": visit.membership.handle, "due": reader.today + timedelta(days=7)},
    )
    with form.catching():
        if form.sent:
            data = form.values()
            order_terms = {
                each.key: parse_field(each, data.pop(each.key, None), reader)
                for each in terms
                if failed
            }
            first = min(
                (each.at for each in round_draft.saved_checks(reader).values()), default=reader.now
            )
            occurred_at = data.pop(WHEN.key, first.isoformat())
            signed = submission_of(form, ROUND.name, data, occurred_at)
            with visit.writing() as writer:
                record = round_draft.finish(
                    writer, signed, seen=request.form.get("seen", ""), order_terms=order_terms
                )
            return done(
                url_for("book.entry", folio=record.folio),
                f"Ronda firmada en el folio {record.folio}.",
            )
    if not checked and not form.sent:
        return done(url_for(".index"), "Todavía no hay ningún equipo revisado.")
    reader = visit.reader
    whole = complete_types(reader, checked)
    return form.page(
        "rounds/sign.html",
        count=len(checked),
        lacking=[TYPES[key].plural for key in by_type if key not in whole],
        renewed=[key for key in whole if key in COMPONENTS],
        failures=[(Item.called(key).name, in_words(each)) for key, each in failed.items()],
        seen=round_draft.version(reader),
    )


@pages.route("/round/discard", methods=["GET", "POST"])
@allow(TECHNICIANS)
def discard() -> Response:
    form = Form()
    if form.sent:
        with visit.writing() as writer:
            round_draft.discard(writer)
        return done(url_for(".index"), "La ronda sin firmar se descartó.")
    lead = (
        f"Se perderá lo anotado de {spanish.counted(len(_checked()), 'equipo')} y sus fotos. No "
        "está en la bitácora."
    )
    return form.plain_page(
        "¿Descartar la ronda?", lead, button="Descartar", back=(url_for(".index"), "Ronda")
    )


@pages.get("/round/sheet.pdf")
@allow(TECHNICIANS)
def sheet() -> Response:
    needs_book("nom004")
    return pdf_reply(round_sheet(visit.reader), "ronda.pdf")


@notices.shown(pages, "waiting")
def _unsigned() -> Iterator[Notice]:
    if visit.may(TECHNICIANS) and keeps("nom004") and round_draft.is_started(visit.reader):
        yield Notice(
            title="Hay una ronda sin terminar",
            text="No cuenta hasta que se firme.",
            icon="list-checks",
            url=url_for("rounds.index"),
            action="Seguir",
        )
