"""One thing that happens in the story."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from bitacora.demo.cast import Scribe


@dataclass(frozen=True)
class Step:
    at: datetime
    act: Callable[[Scribe], object]
    # How many entries it writes.
    entries: int = 1
