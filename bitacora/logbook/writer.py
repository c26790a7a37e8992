"""A Reader that holds the station's turn to append."""

from dataclasses import replace
from datetime import UTC, datetime

from sqlalchemy import bindparam, select

from bitacora.ledger.entry import Blob, Data, Draft, utc_text
from bitacora.ledger.errors import Damaged
from bitacora.ledger.log import Appender
from bitacora.logbook.kinds import Catalog
from bitacora.logbook.projecting import project
from bitacora.logbook.reader import Reader
from bitacora.logbook.records import Record
from bitacora.logbook.roles import THE_PRODUCT, Actor
from bitacora.logbook.schema import records

# Servers of one chain, and a clock that is being tuned, differ by a few seconds all the time.
CLOCK_SLACK_SECONDS = 10

_PROJECTED_BEYOND = (
    select(records.c.folio)
    .where(records.c.station == bindparam("station"), records.c.folio > bindparam("size"))
    .limit(1)
)


class Writer(Reader):
    log: Appender

    def __init__(self, log: Appender, catalog: Catalog, moment: datetime) -> None:
        super().__init__(log, catalog, moment)
        self._clock_went_back = moment.timestamp() < log.head.clock - CLOCK_SLACK_SECONDS

    def append(
        self,
        kind: str,
        actor: Actor,
        data: Data,
        *,
        occurred_at: datetime | None = None,
        files: tuple[Blob, ...] = (),
        autographs: tuple[Blob, ...] = (),
        entry_id: str | None = None,
        request: str | None = None,
    ) -> Record:
        """Writes what a use case has already validated. People's input goes through `submit`."""
        if self.log.size == self.log.head.size and self._projections_run_ahead():
            raise Damaged(
                "Los índices tienen folios que ya no están en la bitácora, y no se guardó nada."
            )
        if self._clock_went_back:
            self._clock_went_back = False
            was = datetime.fromtimestamp(self.log.head.clock, UTC)
            self.append("clock", THE_PRODUCT, {"was": utc_text(was)})
        draft = Draft(
            kind=kind,
            author=actor.author,
            via=actor.via,
            device=actor.device,
            occurred_at=occurred_at or self.now,
            data=data,
            request=request,
            files=files,
            autographs=autographs,
        )
        if entry_id:
            draft = replace(draft, id=entry_id)
        return project(self, self.log.append(draft, now=self._moment))

    def _projections_run_ahead(self) -> bool:
        """As when the last entries were deleted and an older head was put back."""
        beyond = {"station": self.number, "size": self.log.size}
        return self.transaction.execute(_PROJECTED_BEYOND, beyond).first() is not None
