"""In a checkout, stands for the top-level scheduler/ folder. A wheel has that folder here."""

from typing import TYPE_CHECKING

from bitacora.resources import SCHEDULER

__path__ = [str(SCHEDULER)]
__all__ = ["start", "tick"]

if TYPE_CHECKING:
    from scheduler.running import start, tick
else:
    from bitacora.scheduler.running import start, tick
