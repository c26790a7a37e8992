"""Who holds which certificate, and the warning on forms where there is none."""

from collections.abc import Iterator

from flask import Blueprint, Response, render_template, request, url_for

from bitacora.logbook import competence, tasks
from bitacora.logbook.assignees import with_role
from bitacora.logbook.competence import CERTIFICATE
from bitacora.logbook.roles import EVERYONE, SUPERVISORS
from bitacora.web import navigation, notices
from bitacora.web.access import allow
from bitacora.web.forms import Form
from bitacora.web.notices import Notice
from bitacora.web.recording import suggested_values
from bitacora.web.replies import done
from bitacora.web.signed_forms import keeps, save, signed_page, with_people
from bitacora.web.visit import visit

pages = Blueprint("competence", __name__)
navigation.offer(
    pages,
    navigation.Place(
        "competence.index",
        "Constancias",
        "graduation-cap",
        navigation.SETTINGS,
        hint="Competencia del personal y de contratistas",
    ),
)


@pages.get("/competence")
@allow(EVERYONE)
def index() -> str:
    reader = visit.reader
    held = competence.current(reader)
    covered = {each.data.get("person") for each in held}
    return render_template(
        "work/competence.html",
        held=[
            (each, competence.holder_of(reader, each), competence.in_force(each, reader.today))
            for each in held
        ],
        lacking=[each for each in with_role(reader, "technician") if each.handle not in covered],
    )


@pages.route("/competence/new", methods=["GET", "POST"])
@allow(SUPERVISORS)
def add() -> Response:
    fields = with_people(CERTIFICATE.fields)
    form = Form(fields, suggested_values(fields))
    with form.catching():
        if form.sent:
            return done(url_for(".index"), f"Folio {save(form, CERTIFICATE).folio} guardado.")
    return signed_page(
        form,
        "Agregar una constancia",
        "Adjunta su foto o su PDF.",
        back=(url_for(".index"), "Constancias"),
    )


@notices.shown(pages, "everywhere")
def _none_in_force() -> Iterator[Notice]:
    is_maintenance = (
        request.endpoint == "rounds.sign" or (request.view_args or {}).get("slug") == "maintenance"
    )
    if request.endpoint == "work.finish" and request.view_args:
        order = visit.reader.find(request.view_args["folio"])
        is_maintenance = order is not None and tasks.is_on_the_srv(order)
    if not is_maintenance or not keeps("nom004"):
        return
    reader = visit.reader
    if not competence.covering(reader, reader.today, handle=visit.membership.handle, company=None):
        yield Notice(
            title="No tienes una constancia de competencia vigente (9.3)",
            text=(
                "Puedes registrar el trabajo, y así quedará anotado. Si lo hizo un contratista, "
                "escribe su nombre: cuenta la constancia de él."
            ),
            icon="graduation-cap",
            url=url_for("competence.index"),
            tone="warning",
        )
