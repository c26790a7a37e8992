"""The exact bytes that `signature` and `key` entries sign."""

from bitacora.ledger import canonical


def signature_statement(*, station: str, author: str, occurred_at: str, entries: object) -> bytes:
    signed = {"station": station, "author": author, "occurred_at": occurred_at, "entries": entries}
    return b"bitacora-signature-v1\n" + canonical.encode(signed)


def key_statement(*, station: str, holder: str, key: str | None) -> bytes:
    signed = {"station": station, "holder": holder, "key": key}
    return b"bitacora-key-v1\n" + canonical.encode(signed)
