"""An entry as it stands today: its own bytes, with its corrections applied."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from bitacora.ledger.entry import Data, Entry
from bitacora.logbook.kinds import Kind

LATE_AFTER = timedelta(hours=24)


@dataclass(frozen=True, slots=True)
class Record:
    entry: Entry
    kind: Kind
    occurred_at: datetime
    data: Data
    void: bool = False
    corrections: tuple[Entry, ...] = ()

    @classmethod
    def of(cls, entry: Entry, kind: Kind) -> "Record":
        return cls(entry, kind, entry.occurred_at, entry.data)

    def corrected(self, correction: Entry) -> "Record":
        changed = self.data | correction.data.get("changes", {})
        moment = changed.pop("occurred_at", None)
        return Record(
            self.entry,
            self.kind,
            datetime.fromisoformat(moment) if moment else self.occurred_at,
            {key: value for key, value in changed.items() if value is not None},
            self.void or correction.data.get("void") is True,
            (*self.corrections, correction),
        )

    def before(self, folio: int) -> "Record":
        """As it stood when that folio was about to be written."""
        record = Record.of(self.entry, self.kind)
        for correction in self.corrections:
            if correction.folio < folio:
                record = record.corrected(correction)
        return record

    @property
    def folio(self) -> int:
        return self.entry.folio

    @property
    def id(self) -> str:
        return self.entry.id

    @property
    def author(self) -> str:
        return self.entry.author

    @property
    def title(self) -> str:
        return self.kind.title(self.data) if self.kind.title else self.kind.label

    @property
    def late(self) -> bool:
        """An offline entry is judged by when the tablet took it."""
        taken_at = (self.entry.device or {}).get("taken_at")
        written = datetime.fromisoformat(taken_at) if taken_at else self.entry.recorded_at
        # Work that is logged whole is logged when it ends.
        happened = max(self.occurred_at, self.moment("ended_at") or self.occurred_at)
        return self.kind.can_be_late and written - happened > LATE_AFTER

    def moment(self, key: str) -> datetime | None:
        return datetime.fromisoformat(self.data[key]) if key in self.data else None
