"""What the fictional station's monitor would have exported."""

import math
import random
from datetime import datetime, timedelta

from bitacora.ledger.entry import Blob

STEP = timedelta(minutes=5)
# Day of the story, hour, hours that it lasts, pressure (None: no reading), and the monitor's alarm.
UPSETS = (
    (47, 11, 1.0, 2.7, "Presión alta en tanques"),
    (139, 15, 3.0, 0.04, "Presión atmosférica en tanques"),
    (230, 11, 0.75, 3.1, "Presión alta en tanques"),
    (301, 2, 2.5, None, ""),
    (338, 19, 1.5, -6.6, "Vacío excesivo en tanques"),
)


def pressure_export(start: datetime, first_day: int, beyond_day: int) -> Blob:
    noise = random.Random(first_day)  # noqa: S311
    lines = ["Fecha,Hora,Presión (pca)"]
    for step in range(first_day * 288, beyond_day * 288):
        day, hour = step // 288, step % 288 / 12
        level: float | None = (
            -2.3 + 1.2 * math.cos(hour * math.pi / 12) + 0.5 * math.sin(step / 410)
        )
        spread = 0.4
        for upset_day, at, hours, upset, _ in UPSETS:
            if day == upset_day and at <= hour < at + hours:
                level, spread = upset, 0.08
        value = (
            "ERR"
            if level is None
            else f"{level + spread * noise.uniform(0.3, 1) * (-1) ** step:.2f}"
        )
        lines.append(f"{start + step * STEP:%Y-%m-%d,%H:%M},{value}")
    name = f"presion_{start + timedelta(days=first_day):%Y-%m-%d}.csv"
    return Blob(name, "\r\n".join(lines).encode())


def alarm_export(start: datetime, day: int) -> Blob:
    """Every alarm up to that day of the story."""
    lines = ["Inicio,Fin,Alarma"]
    for upset_day, at, hours, _, text in UPSETS:
        if upset_day < day and text:
            began = start + timedelta(days=upset_day, hours=at)
            raised, cleared = began + timedelta(minutes=30), began + timedelta(hours=hours)
            lines.append(f"{raised:%Y-%m-%d %H:%M},{cleared:%Y-%m-%d %H:%M},{text}")
    name = f"alarmas_{start + timedelta(days=day):%Y-%m-%d}.csv"
    return Blob(name, "\r\n".join(lines).encode())
