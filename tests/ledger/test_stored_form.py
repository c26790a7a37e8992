"""The bytes, checked against INTERFACE's words with nothing of ours."""

import json
import sqlite3
from base64 import b64decode
from contextlib import closing
from hashlib import sha256
from uuid import UUID

import pytest
import rfc8785
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from hypothesis import given
from hypothesis import strategies as st

from bitacora.ledger import canonical
from bitacora.ledger.merkle import Frontier, leaf_hash

VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**53) + 1, 2**53 - 1) | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(st.characters(codec="ascii")), inner),
    max_leaves=12,
)


def bodies(book):
    with book.installation.database.engine.connect() as connection:
        return connection.exec_driver_sql("SELECT body FROM entries ORDER BY folio").scalars().all()


def tree_hash(leaves):
    if len(leaves) == 1:
        return sha256(b"\0" + leaves[0]).digest()
    half = 1 << (len(leaves) - 1).bit_length() - 1
    return sha256(b"\1" + tree_hash(leaves[:half]) + tree_hash(leaves[half:])).digest()


def public_key(verifier_key):
    return Ed25519PublicKey.from_public_bytes(b64decode(verifier_key.split("+", 2)[2])[1:])


@given(VALUES)
def test_canonical_json_is_rfc_8785(value):
    assert canonical.encode({"value": value}) == rfc8785.dumps({"value": value})


def test_roots_are_those_of_rfc_6962(samples):
    vectors = json.loads((samples / "rfc6962.json").read_bytes())
    frontier = Frontier.from_bytes(0, b"")
    for leaf, root in zip(vectors["leaves"], vectors["roots_by_size"][1:], strict=True):
        frontier.add(leaf_hash(bytes.fromhex(leaf)))
        assert frontier.root().hex() == root


def test_entries_are_canonical_and_chained(book):
    book.record("note", notes='Ñandú «±» \u2028 "x" 😀')
    previous = "0" * 64
    for folio, body in enumerate(bodies(book), 1):
        entry = json.loads(body)
        assert rfc8785.dumps(entry) == body
        assert (entry["v"], entry["folio"], entry["prev"]) == (1, folio, previous)
        previous = sha256(b"\0" + body).hexdigest()


def test_the_checkpoint_is_a_signed_note_over_the_merkle_root(book, cli):
    stored = bodies(book)
    opening = json.loads(stored[0])
    text, signature = cli("checkpoint").stdout.split("\n\n")
    origin, size, root = text.split("\n")
    assert (origin, int(size), b64decode(root)) == (
        opening["station"],
        len(stored),
        tree_hash(stored),
    )
    dash, name, signed = signature.split()
    key = opening["data"]["key"]
    key_id = sha256(f"{origin}\n".encode() + b64decode(key.split("+", 2)[2])).digest()[:4]
    assert (dash, name, b64decode(signed)[:4]) == ("—", origin, key_id)
    public_key(key).verify(b64decode(signed)[4:], f"{text}\n".encode())


def test_every_release_hashes_a_submission_alike(book):
    """Or one that is repeated after an upgrade would be refused as a conflict."""
    given = {"id": str(UUID(int=7)), "files": {"a.txt": b"a"}, "notes": "Peñón"}
    entry = book.record("note", "2026-03-02T08:00", "operador", **given).entry
    said = (
        r'["note", "operador", "2026-03-02T08:00", {"notes": "Pe\u00f1\u00f3n"}, '
        f'[["a.txt", "{sha256(b"a").hexdigest()}"]]]'
    )
    assert entry.request == sha256(said.encode()).hexdigest()


def test_a_signature_covers_the_hashes_reviewed(book):
    note = book.record("note", notes="Revisado")
    entry = json.loads(book.sign(note).entry.body)
    assert entry["data"]["entries"] == [{"folio": note.folio, "hash": note.entry.hash}]
    signed = {key: entry[key] for key in ("station", "author", "occurred_at")}
    message = b"bitacora-signature-v1\n" + rfc8785.dumps(
        signed | {"entries": entry["data"]["entries"]}
    )
    public_key(entry["data"]["key"]).verify(b64decode(entry["data"]["sig"]), message)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE entries SET body = x'00'",
        "DELETE FROM entries",
        "INSERT OR REPLACE INTO entries SELECT * FROM entries",
        "UPDATE files SET content = x'00'",
        "DELETE FROM files",
    ],
)
@pytest.mark.sqlite
def test_the_database_refuses_change(book, statement):
    book.record("note", notes="Con foto", files={"a.txt": b"a"})
    with (
        closing(sqlite3.connect(book.installation.folder / "bitacora.sqlite3")) as database,
        pytest.raises(sqlite3.IntegrityError, match="no se modifica"),
    ):
        database.execute(statement)
