"""verificar.html: the verifier's scripts and styles folded into one file that needs no network."""

import re
from base64 import b64encode
from functools import cache
from hashlib import sha256

from bitacora.resources import STATIC

_SOURCE = STATIC / "verifier"


@cache
def verifier_page() -> bytes:
    allowed: list[str] = []

    def inlined(tag: str, path: str) -> str:
        text = (_SOURCE / path).read_text(encoding="utf-8")
        allowed.append(f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'")
        return f"<{tag}>{text}</{tag}>"

    page = (_SOURCE / "page.html").read_text(encoding="utf-8")
    page = re.sub(r'<link rel="stylesheet" href="(.+?)">', lambda m: inlined("style", m[1]), page)
    page = re.sub(r'<script src="(.+?)"></script>', lambda m: inlined("script", m[1]), page)
    return page.replace("'self'", " ".join(allowed), 2).encode()
