"""One station's log: reading it, and the only code that adds to it."""

import secrets
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from hashlib import sha256
from typing import TypeVar

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from sqlalchemy import LargeBinary, bindparam, cast, func, select

from bitacora.ledger.checkpoint import Checkpoint
from bitacora.ledger.database import Transaction
from bitacora.ledger.entry import NO_PREVIOUS, Blob, Draft, Entry, parse_entry
from bitacora.ledger.errors import Damaged, Unavailable
from bitacora.ledger.keys import VerifierKey, seal, unseal
from bitacora.ledger.merkle import HASH_SIZE, Frontier, leaf_hash
from bitacora.ledger.schema import entries, files, heads

_T = TypeVar("_T")
_BATCH = 2000

# An SQL tool that edits the bytes leaves text in the column; the cast reads it all the same.
BODY = cast(entries.c.body, LargeBinary)
_OURS = entries.c.station == bindparam("station")
_HEAD = select(heads).where(heads.c.station == bindparam("station"))
_LOCK_HEAD = _HEAD.with_for_update(key_share=True)
_SAVE_HEAD = heads.update().where(heads.c.station == bindparam("which"))
_BY_FOLIO = select(BODY).where(_OURS, entries.c.folio == bindparam("folio"))
_BY_FOLIOS = select(BODY).where(_OURS, entries.c.folio.in_(bindparam("keys", expanding=True)))
_BY_IDS = select(BODY).where(_OURS, entries.c.id.in_(bindparam("keys", expanding=True)))
_AFTER = (
    select(entries.c.folio, entries.c.id, cast(entries.c.hash, LargeBinary), BODY)
    .where(_OURS, entries.c.folio > bindparam("after"))
    .order_by(entries.c.folio)
    .limit(_BATCH)
)
_LAST = select(entries.c.folio, BODY).where(_OURS).order_by(entries.c.folio.desc()).limit(1)
_THAT_FILE = (files.c.station == bindparam("station"), files.c.sha256 == bindparam("sha256"))
_FILE = select(cast(files.c.content, LargeBinary)).where(*_THAT_FILE)


def batches(values: Collection[_T]) -> Iterator[list[_T]]:
    """Lists short enough for SQL's IN."""
    listed = list(values)
    return (listed[at : at + _BATCH] for at in range(0, len(listed), _BATCH))


@dataclass(frozen=True, slots=True)
class Head:
    station: int
    origin: str
    size: int
    last_hash: bytes
    frontier: bytes
    checkpoint: str
    clock: int
    sealed_key: bytes

    def is_well_formed(self) -> bool:
        """SQLite keeps a value of any type in any column."""
        return (
            isinstance(self.size, int)
            and isinstance(self.origin, str)
            and isinstance(self.sealed_key, bytes)
            and isinstance(self.frontier, bytes)
            and len(self.frontier) == HASH_SIZE * self.size.bit_count()
        )


class Log:
    _head_query = _HEAD

    def __init__(self, transaction: Transaction, station: int) -> None:
        self.transaction = transaction
        self.station = station

    @cached_property
    def head(self) -> Head:
        """The end of the log as this transaction found it."""
        row = self.transaction.execute(self._head_query, {"station": self.station}).first()
        if row is None:
            raise Damaged("Falta el sello de la bitácora.")
        return Head(**row._asdict())

    def entry(self, folio: int) -> Entry | None:
        if not 0 < folio < 2**53:
            return None
        found = self.transaction.execute(_BY_FOLIO, {"station": self.station, "folio": folio})
        body = found.scalar()
        return None if body is None else parse_entry(body)

    def entries(self, folios: Collection[int]) -> dict[int, Entry]:
        possible = [folio for folio in folios if 0 < folio < 2**53]
        return {entry.folio: entry for entry in self._fetch(possible, by_id=False)}

    def entries_with_ids(self, ids: Collection[str]) -> dict[str, Entry]:
        return {entry.id: entry for entry in self._fetch(ids, by_id=True)}

    def rows(self, *, after: int = -(2**62)) -> Iterator[tuple[int, str, bytes, bytes]]:
        """Folio, id, hash and bytes of every row, in order and in bounded memory."""
        while True:
            page = self.transaction.plain_rows(_AFTER, {"station": self.station, "after": after})
            yield from page
            if len(page) < _BATCH:
                return
            after = page[-1][0]

    def scan(self, *, after: int = 0) -> Iterator[Entry]:
        return (parse_entry(row[3]) for row in self.rows(after=after))

    def stored_file(self, digest: str) -> bytes | None:
        """Whatever is stored under that hash, unchecked."""
        found = self.transaction.execute(_FILE, {"station": self.station, "sha256": digest})
        content: bytes | None = found.scalar()
        return content

    def beginning_of(self, digest: str) -> bytes:
        """Enough of a file to tell its format."""
        first = select(func.substr(files.c.content, 1, 16, type_=LargeBinary)).where(*_THAT_FILE)
        found = self.transaction.execute(first, {"station": self.station, "sha256": digest})
        return bytes(found.scalar() or b"")

    def file(self, digest: str) -> bytes:
        content = self.stored_file(digest)
        if content is None or sha256(content).hexdigest() != digest:
            raise Damaged("Un archivo de la bitácora falta o cambió; «bitacora verify» dice cuál.")
        return content

    def _fetch(self, keys: Collection[object], *, by_id: bool) -> Iterator[Entry]:
        query = _BY_IDS if by_id else _BY_FOLIOS
        for batch in batches(keys):
            found = self.transaction.execute(query, {"station": self.station, "keys": batch})
            yield from map(parse_entry, found.scalars().all())


def start_log(transaction: Transaction, *, secret: bytes) -> int:
    """An empty log with a new origin and key. Returns its station's number in this database."""
    origin = f"bitacora/{secrets.token_hex(16)}"
    private = Ed25519PrivateKey.generate()
    row = {
        "origin": origin,
        "size": 0,
        "last_hash": NO_PREVIOUS,
        "frontier": b"",
        "checkpoint": str(Checkpoint.sign(origin, 0, Frontier().root(), private)),
        "clock": 0,
        "sealed_key": seal(private.private_bytes_raw(), under=secret, purpose=origin),
    }
    station: int = transaction.execute(heads.insert().returning(heads.c.station), row).scalar_one()
    return station


class Appender(Log):
    """Holds the station's head row until the transaction ends, so appends queue behind it."""

    _head_query = _LOCK_HEAD

    def __init__(self, transaction: Transaction, station: int, *, secret: bytes) -> None:
        super().__init__(transaction, station)
        self._secret = secret
        self._check_head()
        self._frontier = Frontier.from_bytes(self.head.size, self.head.frontier)
        self._last_hash = self.head.last_hash
        self._clock = self.head.clock
        self._sealed_key = self.head.sealed_key
        self._files_seen: set[str] = set()

    @property
    def size(self) -> int:
        return self._frontier.size

    @cached_property
    def private_key(self) -> Ed25519PrivateKey:
        head = self.head
        raw = unseal(head.sealed_key, under=self._secret, purpose=head.origin)
        if raw is None:
            raise Unavailable(
                "El secreto de esta instalación no abre la llave de la estación. Revisa "
                "BITACORA_SECRET o el archivo «secret» de la carpeta de datos. Si se perdió, "
                "«bitacora rekey» crea otra llave y lo anota en la bitácora."
            )
        private = Ed25519PrivateKey.from_private_bytes(raw)
        # Signing on top of a head that somebody edited would vouch for the edit. Ed25519 is
        # deterministic, so signing again is the cheap way to check the stored checkpoint.
        root = Frontier.from_bytes(head.size, head.frontier).root()
        if str(Checkpoint.sign(head.origin, head.size, root, private)) != head.checkpoint:
            raise Damaged("El sello de la bitácora no corresponde a sus registros.")
        return private

    @property
    def key(self) -> VerifierKey:
        return VerifierKey.of(self.head.origin, self.private_key)

    def use_key(self, private: Ed25519PrivateKey) -> None:
        """Signs from now on with another key. The caller appends the entry that says so."""
        self.private_key = private
        raw = private.private_bytes_raw()
        self._sealed_key = seal(raw, under=self._secret, purpose=self.head.origin)

    def append(self, draft: Draft, *, now: datetime) -> Entry:
        folio = self.size + 1
        body = draft.to_bytes(
            origin=self.head.origin, folio=folio, prev=self._last_hash, recorded_at=now
        )
        for blob in draft.files + draft.autographs:
            self._store(blob)
        self._last_hash = leaf_hash(body)
        self._frontier.add(self._last_hash)
        self._clock = int(now.timestamp())
        row = {"station": self.station, "folio": folio, "id": draft.id, "hash": self._last_hash}
        self.transaction.insert_later(entries, row | {"body": body})
        return parse_entry(body)

    def sign_head(self) -> Checkpoint:
        """Covers what was appended. Let it out of the process only after the commit."""
        root = self._frontier.root()
        checkpoint = Checkpoint.sign(self.head.origin, self.size, root, self.private_key)
        head = {
            "which": self.station,
            "size": self.size,
            "last_hash": self._last_hash,
            "frontier": self._frontier.to_bytes(),
            "checkpoint": str(checkpoint),
            "clock": self._clock,
            "sealed_key": self._sealed_key,
        }
        self.transaction.execute(_SAVE_HEAD, head)
        return checkpoint

    def _check_head(self) -> None:
        """An entry chained to an end that somebody touched would make that damage permanent."""
        head = self.head
        last = self.transaction.execute(_LAST, {"station": self.station}).first()
        end = (0, NO_PREVIOUS, 0)
        folio, body = (last.folio, last[-1]) if last else (0, b"")
        if body and leaf_hash(body) == head.last_hash:
            end = (folio, head.last_hash, int(parse_entry(body).recorded_at.timestamp()))
        if not (
            head.is_well_formed()
            and (head.size, head.last_hash, head.clock) == end
            and (last is None) == (head.size == 0)
        ):
            raise Damaged(
                "El final de la bitácora no corresponde a su sello, y no se guardó nada; "
                "«bitacora verify» dice qué cambió."
            )

    def _store(self, blob: Blob) -> None:
        if blob.sha256 in self._files_seen:
            return
        self._files_seen.add(blob.sha256)
        row = {"station": self.station, "sha256": blob.sha256}
        stored = self.stored_file(blob.sha256)
        if stored is None:
            self.transaction.execute(files.insert(), row | {"content": blob.content})
        elif stored != blob.content:
            raise Damaged("La bitácora ya tenía ese archivo y su copia cambió. No se guardó nada.")
