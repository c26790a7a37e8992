"""The jobs that run by themselves. Imported as `bitacora.scheduler`."""

from .running import start, tick

__all__ = ["start", "tick"]
