"""Runs the jobs."""

from bitacora.logbook.logbook import Installation


def tick(installation: Installation) -> None:
    pass


def start(installation: Installation) -> None:
    pass
