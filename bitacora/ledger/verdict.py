"""What a verification found, and what it could not prove."""

from dataclasses import dataclass, field

from bitacora.ledger.checkpoint import Checkpoint
from bitacora.ledger.entry import Data
from bitacora.ledger.keys import VerifierKey

MOST_PROBLEMS = 100


@dataclass(frozen=True, slots=True)
class Problem:
    folio: int | None
    message: str


@dataclass(slots=True)
class Verdict:
    entries: int = 0
    signatures: int = 0
    key: VerifierKey | None = None
    checkpoint: Checkpoint | None = None
    problems: list[Problem] = field(default_factory=list)
    # True of a sound book too: what was and was not proved, changes of key, restores.
    notices: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.problems

    def fail(self, folio: int | None, message: str) -> None:
        """Keeps the problems in order of folio, with those of no folio last."""
        self.problems.append(Problem(folio, message))
        self.problems.sort(key=lambda problem: (problem.folio is None, problem.folio or 0))
        del self.problems[MOST_PROBLEMS:]

    def blames(self, folio: int) -> bool:
        return any(problem.folio == folio for problem in self.problems)

    def to_json(self) -> Data:
        return {
            "ok": self.ok,
            "entries": self.entries,
            "problems": [{"folio": each.folio, "message": each.message} for each in self.problems],
            "notices": self.notices,
            "signatures": self.signatures,
            "key": str(self.key) if self.key else None,
        }
