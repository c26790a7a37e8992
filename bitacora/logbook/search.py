"""Search by the starts of words, in any case and order, with or without accents."""

import re
import unicodedata
from collections.abc import Iterator

from sqlalchemy import BigInteger, Column, Select, Table, Text, select

from bitacora.ledger.log import batches
from bitacora.ledger.schema import metadata, station_column
from bitacora.logbook.dossiers import details
from bitacora.logbook.errors import Refused
from bitacora.logbook.kinds import Projection
from bitacora.logbook.reader import Reader
from bitacora.logbook.records import Record
from bitacora.logbook.schema import records

MAX_TERMS = 20
_LONGEST_WORD = 40
_WORD = re.compile(r"[^\W_]+")
_ACCENT = re.compile("[\u0300-\u036f]")

words = Table(
    "words",
    metadata,
    station_column(),
    Column("word", Text().with_variant(Text(collation="C"), "postgresql"), primary_key=True),
    Column("folio", BigInteger, primary_key=True),
    sqlite_with_rowid=False,
)


def words_in(text: str) -> set[str]:
    plain = _ACCENT.sub("", unicodedata.normalize("NFKD", text)).casefold()
    return {word[:_LONGEST_WORD] for word in _WORD.findall(plain)}


def narrowed(reader: Reader, query: Select[int], typed: str) -> Select[int]:
    terms = words_in(typed)
    if len(terms) > MAX_TERMS:
        raise Refused(f"Busca con {MAX_TERMS} palabras o menos.", field="search")
    for term in sorted(terms):
        starts_with = (words.c.word >= term, words.c.word < term + "\U0010ffff")
        having = select(words.c.folio).where(words.c.station == reader.number, *starts_with)
        query = query.where(records.c.folio.in_(having))
    return query


def _text_of(reader: Reader, record: Record) -> Iterator[str]:
    entry = record.entry
    yield from (record.title, entry.author, reader.name_of(entry.author))
    yield from (detail.text for detail in details(reader, record))
    yield from (file.name for file in entry.files)
    yield from (autograph.name for autograph in entry.autographs)
    if record.kind.name == "correction":
        changes = record.data.get("changes", {})
        yield from (
            value
            for key, value in changes.items()
            if key != "occurred_at" and isinstance(value, str)
        )


def _index(reader: Reader, before: Record | None, after: Record) -> None:
    # Nothing is struck out, so a corrected entry is found by its old words and by its new ones.
    found = words_in(" ".join(_text_of(reader, after)))
    if before:
        here = (words.c.station == reader.number, words.c.folio == after.folio)
        for batch in batches(found):
            known = select(words.c.word).where(*here, words.c.word.in_(batch))
            found -= set(reader.transaction.execute(known).scalars())
    for word in found:
        row = {"station": reader.number, "word": word, "folio": after.folio}
        reader.transaction.insert_later(words, row)


SEARCH = Projection(tables=(words,), apply=_index)
