"""The readings of a fictional laboratory test."""

import math
import random
from datetime import date, timedelta

from bitacora.ledger.entry import Data

_NOZZLES = 12


def readings(tested_on: date) -> Data:
    dice = random.Random(7)  # noqa: S311

    def near(middle: float, spread: float, places: int = 2) -> str:
        return f"{dice.uniform(middle - spread, middle + spread):.{places}f}"

    def sample(volume_m3: float, hydrocarbons_pct: float) -> Data:
        return {
            "volume_m3": f"{volume_m3:.5f}",
            "temperature_k": near(295, 1.5, 1),
            "absolute_pa": near(77_950, 120, 0),
            "hydrocarbons_pct": near(hydrocarbons_pct, hydrocarbons_pct / 10),
        }

    def filling(number: int, litres: int) -> Data:
        return {
            "vehicle": f"DEMO-{number:02}",
            "litres": str(litres),
            "perimeter_ppm": near(800, 600, 0),
            "orvr": number == 8,
            "interface": sample(0.14, 0.56),
            "return_line": sample(litres / 1000 * dice.uniform(1, 1.2), 39),
        }

    def tank(name: str, *, gasoline: bool) -> Data:
        start = {"vent_initial_pa": "1250", "dispenser_initial_pa": "1243"}
        end = {"vent_final_pa": near(640, 15, 0), "dispenser_final_pa": near(640, 15, 0)}
        still = {key.replace("initial", "final"): value for key, value in start.items()}
        return {"tank": name, "gasoline": gasoline} | start | (end if gasoline else still)

    calibrated = {"Manómetro digital": 120, "Analizador de HCT": 45, "Medidor de volumen": 391}
    return {
        "ambient_k": "294.15",
        "atmospheric_pa": "78000",
        "calibration_gas": "propane",
        "station_litres": "3100",
        "static_5_pca": {"ullage_litres": "41000", "final_pca": "4.86"},
        "valves": [
            {
                "valve": "1",
                "opening_pressure_pca": "3.4",
                "opening_vacuum_pca": "-7.9",
                "positive_leak_l_h": "1.9",
                "negative_leak_l_h": "6.2",
            }
        ],
        "static_2_pca": {"ullage_litres": "41000", "final_pca": "1.96"},
        "interconnection": [
            tank(name, gasoline=name != "Diésel") for name in ("Regular", "Premium", "Diésel")
        ],
        "back_pressure": [
            {"point": str(point), "pressure_pca": near(0.25, 0.08), "limit_pca": "0.5"}
            for point in (1, 2, 3)
        ],
        "air_liquid": [
            {"nozzle": str(nozzle), "ratio_pct": near(108, 12, 1)}
            for nozzle in range(1, _NOZZLES + 1)
        ],
        "fillings": [
            filling(number, litres)
            for number, litres in enumerate((32, 24, 41, 12, 28, 36, 20, 30, 44, 26, 38, 22), 1)
        ],
        "vent": sample(0.02, 46),
        "processor": {"inlet": sample(0.6, 38), "outlet": sample(0.5, 1.5)},
        "fugitive": {
            "pressure_each_minute_pca": [
                near(-0.8 + 0.9 * math.sin(minute / 14) + minute / 120, 0.1)
                for minute in range(150)
            ],
            "hydrocarbons_pct": "40",
            "decay_final_pca": "1.96",
            "ullage_litres": "41000",
            "nitrogen_m3_min": "0.08",
            "hours_since_unloading": "5",
        },
        "instruments": [
            {"name": name, "calibrated_on": (tested_on - timedelta(days=age)).isoformat()}
            for name, age in calibrated.items()
        ],
    }
