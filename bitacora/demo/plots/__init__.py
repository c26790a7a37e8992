"""What happens now and then in the fictional year. Each module here has `steps(start)`."""

from datetime import datetime
from importlib import import_module
from pkgutil import iter_modules

from bitacora.demo.step import Step


def milestones(start: datetime) -> list[Step]:
    """A short story keeps only as many as fit, so a step may rely only on those before it."""
    names = sorted((each.name for each in iter_modules(__path__)), key=lambda n: (n != "srv", n))
    return [step for name in names for step in import_module(f"{__name__}.{name}").steps(start)]
