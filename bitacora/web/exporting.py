"""Making the audit bundle, and taking it away."""

from flask import Blueprint, Response, abort, render_template, url_for

from bitacora.audit import background
from bitacora.logbook.fields import Day, parse_fields
from bitacora.logbook.roles import EVERYONE
from bitacora.logbook.times import parse_day
from bitacora.web import navigation
from bitacora.web.access import allow
from bitacora.web.forms import Form
from bitacora.web.replies import go_to
from bitacora.web.visit import visit

pages = Blueprint("exporting", __name__)
navigation.offer(
    pages, navigation.Place("exporting.index", "Exportar", "package", navigation.RECORDS, order=40)
)

_PERIOD = (
    Day("from", "Desde", help="En blanco, desde el primer registro."),
    Day("to", "Hasta", future=True, help="En blanco, hasta hoy."),
)


@pages.route("/exports", methods=["GET", "POST"])
@allow(EVERYONE)
def index() -> Response:
    form = Form(_PERIOD)
    if form.sent:
        with form.catching():
            given = parse_fields(_PERIOD, form.values(), visit.reader)
            since, until = (
                parse_day(given[key]) if key in given else None for key in ("from", "to")
            )
            background.start(visit.logbook, visit.actor, since, until)
            return go_to(url_for("exporting.index"))
    return form.page("exporting/index.html", jobs=background.jobs(visit.logbook))


@pages.get("/exports/<token>")
@allow(EVERYONE)
def status(token: str) -> str:
    job = background.job(visit.logbook, token) or abort(404)
    return render_template("exporting/job.html", job=job)


@pages.get("/exports/<token>/bundle")
@allow(EVERYONE)
def download(token: str) -> Response:
    job = background.job(visit.logbook, token)
    if job is None or not job.is_ready:
        abort(404)
    response = Response(background.pieces(visit.logbook, job), mimetype="application/zip")
    response.content_length = job.size or 0
    response.headers.set("Content-Disposition", "attachment", filename=_ascii(job.status.name))
    return response


def _ascii(name: str) -> str:
    return name.encode("ascii", "ignore").decode()
