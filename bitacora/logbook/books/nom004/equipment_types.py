"""The kinds of item that an SRV is made of, and what a round checks in each.

The norm names the components (9.5) and the alarm's duties (8.5). The checks are our suggestion,
and give way to the maker's manual. Entries store their keys, so a key is never used again.
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ItemType:
    name: str
    plural: str
    # The station's datum that says how many there are. Without one, there is one.
    counted_by: Literal["tanks", "dispensers", "nozzles", "processor", ""]
    checks: dict[str, str]
    # What is worth measuring, with its unit.
    reading: str = ""
    # What the norm says of that reading.
    limits: str = ""


_TIGHT = {"leak": "Sin fugas ni olor a gasolina"}
_CAP = {"cap": "La tapa cierra a presión y su empaque está entero"}
_ADAPTER = {"adapter": "El adaptador está firme y gira sin aflojarse"}
_PIPE = {
    "pipe": "Sin golpes, corrosión ni grietas",
    "supports": "Uniones y soportes firmes",
} | _TIGHT

TYPES = {
    "a": ItemType(
        "Boquilla de llenado",
        "Boquillas de llenado",
        "tanks",
        _CAP
        | _ADAPTER
        | {
            "bucket": "El contenedor de derrames está limpio y seco, y su dren cierra",
        }
        | _TIGHT,
    ),
    "b": ItemType(
        "Boquilla de recuperación de vapores",
        "Boquillas de recuperación de vapores",
        "tanks",
        _CAP
        | _ADAPTER
        | {
            "poppet": "La válvula del adaptador regresa sola y sella",
        }
        | _TIGHT,
    ),
    "c": ItemType(
        "Boquilla de la sonda",
        "Boquilla de la sonda de inventario",
        "tanks",
        _CAP
        | {
            "gland": "El paso del cable está sellado",
        }
        | _TIGHT,
    ),
    "d": ItemType(
        "Entrada hombre",
        "Entrada hombre",
        "tanks",
        {
            "bolts": "Tornillería completa y apretada",
            "gasket": "El empaque no tiene grietas",
            "dry": "El registro está seco",
        }
        | _TIGHT,
    ),
    "e": ItemType(
        "Cabezal de motobomba",
        "Cabezal de las motobombas",
        "tanks",
        {
            "fittings": "Tapones y conexiones firmes, sin corrosión",
            "dry": "El contenedor está seco",
        }
        | _TIGHT,
    ),
    "f": ItemType(
        "Múltiple de venteo",
        "Múltiple de venteo",
        "",
        _PIPE
        | {
            "open": "Las válvulas de paso están en su posición de operación",
        },
    ),
    "g": ItemType(
        "Tubería de vapores",
        "Tubería de vapores en dispensarios",
        "dispensers",
        _PIPE
        | {
            "shear": "La válvula de corte de vapores está anclada y abierta",
        },
    ),
    "h": ItemType(
        "Tubería visible de vapores",
        "Tubería visible de vapores",
        "",
        _PIPE
        | {
            "condensate": "Sin líquido acumulado en las trampas",
        },
    ),
    "i": ItemType(
        "Pistola y manguera",
        "Pistolas, mangueras, adaptadores y válvulas",
        "nozzles",
        {
            "spout": "Tubo y capuchón sin deformar, con los orificios de vapor libres",
            "shutoff": "El corte automático funciona y no gotea",
            "hose": "La manguera no tiene grietas, dobleces ni líquido en el conducto de vapor",
            "breakaway": "Válvula de corte rápido y destorcedor firmes",
        }
        | _TIGHT,
        "Tasa A/L (%)",
        "La tasa A/L debe ser de 90 a 160 % en al menos el 90 % de las pistolas (8.5.5).",
    ),
    "vacuum": ItemType(
        "Fuente de vacío",
        "Fuente de vacío",
        "",
        {
            "starts": "Arranca al despachar y para al terminar",
            "noise": "Sin ruido, vibración ni calentamiento anormales",
        }
        | _TIGHT,
        "Vacío (pca)",
    ),
    "processor": ItemType(
        "Procesador de vapores",
        "Procesador de vapores",
        "processor",
        {
            "starts": "Arranca y para a las presiones del proyecto ejecutivo",
            "faults": "No indica fallas",
        }
        | _TIGHT,
        "Horas de operación (h)",
    ),
    "vent": ItemType(
        "Válvula de presión y vacío",
        "Válvula de presión y vacío",
        "",
        {
            "clear": "Malla y salida libres de polvo, nidos y pintura",
            "seated": "Está firme y no ventea en reposo",
        },
        "Presión de apertura (pca)",
        "Debe abrir de +2.5 a +6.0 pca con presión, y de -10.0 a -6.0 pca con vacío (8.5.4).",
    ),
    "alarm": ItemType(
        "Sistema de alarmas",
        "Sistema de alarmas",
        "",
        {
            "sound": "La alarma suena",
            "light": "La luz enciende",
            "mute": "Al silenciarla, la luz sigue encendida",
            "repeat": "Vuelve a sonar sola en 4 horas o menos",
            "shutoff": "El corte automático del suministro a las 72 horas funciona",
        },
    ),
    "recorder": ItemType(
        "Registrador de presión",
        "Registrador de presión",
        "",
        {
            "clock": "Tiene la fecha y la hora correctas",
            "memory": "Conserva los últimos 12 meses y tiene memoria libre",
            "step": "Guarda un registro cada 5 minutos o menos",
        },
        "Presión que indica (pca)",
        "La presión de los tanques debe estar entre -6.0 y +2.0 pca (8.4).",
    ),
}
