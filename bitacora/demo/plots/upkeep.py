"""The station's own upkeep: a certificate, equipment, a recurring task and a fault."""

from datetime import datetime, timedelta
from typing import Any

from bitacora.demo.cast import Scribe
from bitacora.demo.step import Step


def steps(start: datetime) -> list[Step]:
    def day(number: int) -> str:
        return (start + timedelta(days=number)).date().isoformat()

    def entry(number: int, kind: str, by: str, **data: Any) -> Step:
        at = start + timedelta(days=number, hours=11)
        return Step(at, lambda scribe: scribe.record(kind, by, **data))

    def check_the_extinguishers(scribe: Scribe) -> None:
        for task in scribe.of_kind("task"):
            scribe.record("work_done", "operador", task=task.id)

    nozzle = {"make": "Marca Ficticia", "model": "PV-11"}
    return [
        entry(
            2,
            "certificate",
            "supervisora",
            person="tecnico",
            subject="Mantenimiento de SRV",
            issuer="Escuela de Ejemplo",
            issued=day(0),
            expires=day(730),
        ),
        entry(
            3,
            "task",
            "supervisora",
            name="Revisar los extintores",
            every=2,
            unit="months",
            first_due=day(30),
            assignee="operador",
        ),
        *(
            Step(start + timedelta(days=number, hours=12), check_the_extinguishers)
            for number in range(28, 360, 56)
        ),
        *(
            entry(
                4,
                "equipment",
                "tecnico",
                action="describe",
                item=f"i-{n}",
                serial=f"F-20{n}",
                place="Dispensario 1",
                **nozzle,
            )
            for n in (1, 2, 3, 4)
        ),
        entry(
            359,
            "work_order",
            "supervisora",
            what="La tapa no cierra a presión",
            item="a-2",
            assignee="tecnico",
            due=day(372),
        ),
    ]
