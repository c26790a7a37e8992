"""What was read in a monitor's file, stored beside that file.

Projections are made from this and never from the original, so a later release's reader cannot
change what an import meant on the day that it was recorded.
"""

import msgspec
import numpy as np

from bitacora.ledger.entry import Blob
from bitacora.logbook.reader import Reader
from bitacora.logbook.records import Record
from bitacora.readers.monitor.export import Delivery, MonitorExport, Series

FILE_NAME = "lectura.json"


class _Series(msgspec.Struct):
    sensor: str
    step_s: int
    start: int
    end: int
    # Seconds from `start` to the first reading, and then from each reading to the next.
    intervals: list[int]
    micro_pca: list[int]


class Transcript(msgspec.Struct):
    v: int
    series: list[_Series]
    # The key and the start of each alarm that the file has.
    alarms: list[tuple[str, int]]
    deliveries: list[Delivery]

    def recordings(self) -> list[Series]:
        return [
            Series(
                sensor=each.sensor,
                times=each.start + np.cumsum(np.array(each.intervals, np.int64)),
                micro_pca=np.array(each.micro_pca, np.int64),
                step_s=each.step_s,
                start=each.start,
                end=each.end,
            )
            for each in self.series
        ]


def transcribe(export: MonitorExport) -> Blob:
    series = [
        _Series(
            each.sensor,
            int(each.step_s),
            int(each.start),
            int(each.end),
            np.diff(each.times, prepend=each.start).tolist(),
            each.micro_pca.tolist(),
        )
        for each in export.series
    ]
    alarms = sorted({(alarm.key, alarm.start) for alarm in export.alarms})
    deliveries = list({each.identity: each for each in export.deliveries}.values())
    transcript = Transcript(1, series, alarms, deliveries)
    return Blob(FILE_NAME, msgspec.json.encode(transcript, order="sorted"))


def transcript_of(reader: Reader, record: Record) -> Transcript:
    """A file that was kept unread has an empty one."""
    if "transcript" not in record.data:
        return Transcript(1, [], [], [])
    return msgspec.json.decode(reader.log.file(record.data["transcript"]), type=Transcript)
