"""The consistency proof of RFC 6962, section 2.1.2: an earlier tree is the start of a later one."""

from sqlalchemy import LargeBinary, cast, select

from bitacora.ledger.log import Log
from bitacora.ledger.merkle import Frontier
from bitacora.ledger.schema import entries


def consistency_proof(log: Log, old_size: int, new_size: int) -> list[bytes]:
    """For 0 < old_size <= new_size <= the log's size."""
    return [_root_of(log, leaves) for leaves in _subproof(old_size, range(new_size), whole=True)]


def _subproof(old_size: int, leaves: range, *, whole: bool) -> list[range]:
    if old_size == len(leaves):
        return [] if whole else [leaves]
    split = 1 << ((len(leaves) - 1).bit_length() - 1)
    if old_size <= split:
        return [*_subproof(old_size, leaves[:split], whole=whole), leaves[split:]]
    return [*_subproof(old_size - split, leaves[split:], whole=False), leaves[:split]]


def _root_of(log: Log, leaves: range) -> bytes:
    hashes = (
        select(cast(entries.c.hash, LargeBinary))
        .where(entries.c.station == log.station)
        .where(entries.c.folio.between(leaves.start + 1, leaves.stop))
        .order_by(entries.c.folio)
        .execution_options(yield_per=5000)
    )
    subtree = Frontier()
    for leaf in log.transaction.execute(hashes).scalars():
        subtree.add(leaf)
    return subtree.root()
