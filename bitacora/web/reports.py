"""The yearly report of every book that declares one, and the calculation behind an entry."""

from collections.abc import Iterator
from datetime import timedelta
from io import BytesIO

from flask import (
    Blueprint,
    Response,
    abort,
    make_response,
    render_template,
    request,
    send_file,
    url_for,
)
from markupsafe import Markup
from sqlalchemy import select

from bitacora.audit.bars import bars_svg
from bitacora.ledger.schema import heads
from bitacora.logbook import reports, spanish
from bitacora.logbook.books import CATALOG
from bitacora.logbook.browsing import Selection, page
from bitacora.logbook.chain.head_office import within_reach
from bitacora.logbook.kinds import Book
from bitacora.logbook.logbook import Logbook
from bitacora.logbook.reader import Reader
from bitacora.logbook.records import Record
from bitacora.logbook.reports import Report, Yearly
from bitacora.logbook.roles import EVERYONE, IN_SEVERAL_STATIONS, SUPERVISORS
from bitacora.logbook.times import FIRST_YEAR
from bitacora.norms.calculation import Calculation
from bitacora.web import navigation, notices
from bitacora.web.access import allow
from bitacora.web.notices import Notice
from bitacora.web.recording import record_or_404, shortcuts
from bitacora.web.visit import installation, visit

pages = Blueprint("reports", __name__)
calculations = Blueprint("calculations", __name__)

_TOLD_FOR = timedelta(days=30)


@allow(EVERYONE)
def yearly(name: str) -> Response:
    """`?stations=all` adds up a chain, and `?as=pdf` or `?as=xlsx` downloads."""
    book = next((each for each in visit.reader.books if each.name == name), None)
    if book is None or book.report is None:
        abort(404)
    combinable = bool(book.report.combine) and visit.may(IN_SEVERAL_STATIONS)
    combined = combinable and request.args.get("stations") == "all"
    year, report = _chosen(book, book.report, combined=combined)
    title = f"{book.report.title} {year}"
    if report and request.args.get("as") in ("pdf", "xlsx"):
        return _download(f"{title}, cadena" if combined else title, book, report)
    html = render_template(
        "reports/yearly.html",
        book=book,
        title=title,
        year=year,
        report=report,
        combinable=combinable,
        stations="all" if combined else None,
        chart=Markup(bars_svg(report.chart)) if report and report.chart else "",  # noqa: S704
        offered=[each for kind, each in shortcuts().values() if kind in book.kinds and each.listed],
        reports=reports,
    )
    return make_response(html)


for _book in CATALOG.optional:
    if _report := _book.report:
        pages.add_url_rule(
            f"/reports/{_book.name}", _book.name, yearly, defaults={"name": _book.name}
        )
        navigation.offer(
            pages,
            navigation.Place(
                f"reports.{_book.name}",
                _report.title,
                _report.icon,
                navigation.RECORDS,
                book=_book.name,
                hint=_report.hint,
                order=30,
            ),
        )


def _chosen(book: Book, declared: Yearly, *, combined: bool) -> tuple[int, Report | None]:
    """With no year asked for, this one; or the last, while this one has nothing yet."""

    def of(year: int) -> Report | None:
        if combined and declared.combine:
            return declared.combine(_readers_keeping(book), year)
        return declared.make(visit.reader, year)

    this_year = visit.reader.today.year
    if "year" in request.args:
        year = request.args.get("year", 0, type=int)
        return (year, of(year)) if FIRST_YEAR <= year <= this_year else abort(404)
    found = ((year, report) for year in (this_year, this_year - 1) if (report := of(year)))
    return next(found, (this_year, None))


def _readers_keeping(book: Book) -> Iterator[Reader]:
    reachable = select(heads.c.station).where(within_reach(visit.account)).order_by(heads.c.station)
    for number in visit.reader.transaction.execute(reachable).scalars().all():
        with Logbook(installation(), number).reading() as reader:
            if book in reader.books:
                yield reader


def _download(title: str, book: Book, report: Report) -> Response:
    from bitacora.audit.reports import report_pdf
    from bitacora.audit.workbook import report_workbook

    form = request.args["as"]
    if form == "pdf":
        content = report_pdf(visit.reader, title, book, report)
    else:
        content = report_workbook(title, book, report)
    return send_file(BytesIO(content), as_attachment=True, download_name=f"{title}.{form}")


@calculations.get("/entries/<int:folio>/calculation")
@allow(EVERYONE)
def of_an_entry(folio: int) -> str:
    record = record_or_404(folio)
    found = _calculation(record) or abort(404)
    return render_template("reports/calculation.html", record=record, found=found, reports=reports)


def _calculation(record: Record) -> Calculation | None:
    declared = record.kind.calculation
    return declared(visit.reader, record) if declared and not record.void else None


def _notice(record: Record, found: Calculation, title: str) -> Notice:
    failed = [check.label for check in found.failed]
    passed = sum(check.passed is True for check in found.checks)
    unjudged = len(found.checks) - passed + len(found.missing)
    text = f"{spanish.counted(passed, 'requisito cumplido', 'requisitos cumplidos')}"
    text += f" y {unjudged} sin evaluar." if unjudged else "."
    return Notice(
        title=title,
        text=f"No cumple: {'; '.join(failed[:3])}{'…' if failed[3:] else '.'}" if failed else text,
        icon="triangle-alert" if failed else "calculator",
        url=url_for("reports.calculations.of_an_entry", folio=record.folio),
        action="Ver el cálculo",
        tone="danger" if failed else "calm",
    )


@notices.shown(pages, "entry")
def _what_the_norm_makes_of_it(record: Record) -> Iterator[Notice]:
    if found := _calculation(record):
        yield _notice(record, found, f"Revisión con {found.norm}")


@notices.shown(pages, "waiting")
def _recent_failures() -> Iterator[Notice]:
    reader = visit.reader
    judged = (kind for kind in reader.kinds.values() if kind.calculation)
    for kind in judged if visit.may(SUPERVISORS) else ():
        for record in page(reader, Selection(kind=kind.name), size=3).records:
            is_recent = reader.now - record.entry.recorded_at < _TOLD_FOR
            if is_recent and (found := _calculation(record)) and found.failed:
                yield _notice(record, found, f"{record.title}, folio {record.folio}")


pages.register_blueprint(calculations)
