"""Which addresses the product will connect to on an admin's word."""

import ipaddress
import re
import socket
from urllib.parse import urlsplit

from bitacora.logbook.errors import Refused, quoted

_HOST = re.compile(r"[A-Za-z0-9]([A-Za-z0-9._-]{0,251}[A-Za-z0-9])?|[0-9A-Fa-f:.]*:[0-9A-Fa-f:.]*")


def is_allowed(address: str) -> bool:
    """Private addresses are the station's own. Link-local ones are where clouds keep secrets."""
    parsed = ipaddress.ip_address(address.partition("%")[0])
    parsed = getattr(parsed, "ipv4_mapped", None) or parsed
    return not (parsed.is_link_local or parsed.is_multicast or parsed.is_unspecified)


def host_name(text: str, *, field: str | None = None) -> str:
    if not _HOST.fullmatch(text):
        raise Refused(f"{quoted(text)} no es el nombre ni la dirección de un equipo.", field=field)
    return text


def web_address(text: str, *, field: str | None = None) -> str:
    try:
        parts = urlsplit(text)
        if parts.scheme in ("http", "https") and parts.port != 0 and not re.search(r"\s", text):
            host_name(parts.hostname or "", field=field)
            return text
    except ValueError:
        pass
    raise Refused("Escribe la dirección completa, con https:// o http://.", field=field)


def check_host(host: str) -> None:
    try:
        found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise Refused(
            f"No se encontró {quoted(host)}. Revisa el nombre y la conexión a la red."
        ) from None
    if not all(is_allowed(str(each[4][0])) for each in found):
        raise Refused(f"{quoted(host)} es una dirección reservada, a la que no se conecta.")
