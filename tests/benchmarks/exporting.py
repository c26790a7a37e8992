"""A year of 20,000 entries, 105,000 readings and 1 GB of photos; and a tenth of those entries.

Memory is the peak of the command and its children together, sampled from /proc. Linux only.
"""

import shutil
import subprocess
import tempfile
import time
from io import BytesIO
from pathlib import Path
from random import Random

from PIL import Image

from bitacora.logbook.opening import open_installation
from tests.benchmarks.measuring import BITACORA, demo, resident_megabytes, run, tell
from tests.books import Book

PHOTO_BYTES = 1_000_000_000


def add_photos(book):
    random, stored = Random(1), 0
    grain = Image.frombytes("RGB", (1333, 1000), random.randbytes(1333 * 1000 * 3)).resize(
        (4000, 3000)
    )
    grain.save(photo := BytesIO(), "JPEG", quality=80)
    while stored < PHOTO_BYTES:
        stored += len(content := photo.getvalue() + random.randbytes(16))
        book.record("note", notes="Foto", files={"foto.jpg": content})


def export(folder, entries, *, photos=False):
    demo(folder, entries).database.close()
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        data = shutil.copytree(folder / str(entries), Path(scratch, "data"))
        if photos:
            add_photos(Book(open_installation(data).logbook()))
        start, peak = time.perf_counter(), 0
        command = [*BITACORA, "--data", data, "export", Path(scratch, "out.zip")]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            peak = max(peak, resident_megabytes(process.pid))
            time.sleep(0.05)
        assert process.returncode == 0
        return time.perf_counter() - start, peak


def main(folder):
    (small, _), (large, _) = export(folder, 2000), export(folder, 20_000)
    missed = tell(
        "Export, 20,000 entries against 2,000", large / small, most=12, detail=f"{large:.0f} s"
    )
    seconds, peak = export(folder, 20_000, photos=True)
    return missed | tell(
        "Export with 1 GB of photos, MB", peak, most=512, detail=f"{seconds:.0f} s"
    )


if __name__ == "__main__":
    run(main)
