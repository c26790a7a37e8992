"""What the PDF and the spreadsheet both say of an entry."""

from bitacora.logbook.dossiers import Dossier
from bitacora.logbook.flags import flags_of


def remarks_on(dossier: Dossier) -> list[str]:
    record = dossier.record
    remarks = {
        "Anulado": record.void,
        "Corregido": bool(record.corrections) and not record.void,
        "Captura tardía": record.late,
        "En curso": dossier.is_open,
        "Sin firma autógrafa": dossier.lacks_autograph,
        "Sin firma de supervisión": dossier.lacks_signature,
    }
    flags = (each.removesuffix(".") for each in flags_of(record.entry))
    return [*(remark for remark, holds in remarks.items() if holds), *flags]
