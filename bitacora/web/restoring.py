"""A new installation's way back to the book that it had."""

from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Blueprint, Response, make_response, render_template, request, url_for
from werkzeug.utils import secure_filename

from bitacora.disk import cause_of
from bitacora.ledger.errors import Damaged
from bitacora.logbook.backups import restoring
from bitacora.logbook.backups.files import SUPPLEMENT, supplements_of
from bitacora.logbook.chain.copying import copy_installation
from bitacora.logbook.errors import Refused
from bitacora.logbook.fields import Text, clean_text
from bitacora.web.access import public
from bitacora.web.forms import Form
from bitacora.web.replies import go_to, instead_of_the_page
from bitacora.web.setup import holds_the_link
from bitacora.web.visit import installation

pages = Blueprint("restoring", __name__)

_PLACE = Text(
    "place",
    "Carpeta de los respaldos, o archivo",
    help="En esta computadora, como E:\\Respaldos. De una carpeta se toma el más reciente.",
)


@pages.route("/setup/restore", methods=["GET", "POST"])
@public
def restore() -> Response:
    if installation().logbooks():
        return go_to(url_for("login.enter"))
    if not holds_the_link():
        return make_response(render_template("setup/needs_link.html"), 403)
    form = Form((_PLACE,))
    with form.catching():
        if form.sent:
            try:
                with (
                    TemporaryDirectory() as scratch,
                    restoring.verified(_chosen(form, Path(scratch))) as source,
                ):
                    copy_installation(source, installation())
                    said = restoring.what_came_back(source)
            except Damaged as damage:
                raise Refused(str(damage)) from None
            except OSError as error:
                raise Refused(f"No se pudo leer el respaldo: {cause_of(error)}.") from None
            return instead_of_the_page(render_template("setup/restored.html", said=said))
    return form.page("setup/restore.html")


def _chosen(form: Form, scratch: Path) -> Path:
    if place := form.text("place"):
        return Path(clean_text(place).strip('"'))
    for file in request.files.getlist("files"):
        if file.filename:
            file.save(scratch / (secure_filename(file.filename) or "respaldo"))
    wholes = [each for each in scratch.iterdir() if each.suffix != SUPPLEMENT]
    if len(wholes) != 1:
        raise Refused(
            "Escribe la carpeta, o elige un solo respaldo junto con sus archivos de novedades.",
            field="place",
        )
    for stray in sorted(set(scratch.iterdir()) - {*wholes, *supplements_of(wholes[0])}):
        raise Refused(
            f"«{stray.name}» no va con «{wholes[0].name}»: sus nombres deben empezar igual.",
            field="files",
        )
    return wholes[0]
