"""What a station's monitor exports: pressure series, alarm logs and a tank console's reports."""

from bitacora.readers.errors import Unreadable
from bitacora.readers.monitor.console_packed import read_packed_replies
from bitacora.readers.monitor.export import (
    Alarm,
    Clear,
    Delivery,
    Mapping,
    MonitorExport,
    Series,
)
from bitacora.readers.monitor.formats import read_monitor_file
from bitacora.readers.monitor.units import UNITS
from bitacora.readers.stamps import DATE_ORDERS

__all__ = [
    "DATE_ORDERS",
    "UNITS",
    "Alarm",
    "Clear",
    "Delivery",
    "Mapping",
    "MonitorExport",
    "Series",
    "Unreadable",
    "read_monitor_file",
    "read_packed_replies",
]
