"""Hands one message to Apprise, and says in plain words why it did not go."""

import logging
import re
import threading
from dataclasses import dataclass
from typing import Any

from bitacora.ledger.entry import Data
from bitacora.logbook.errors import Refused

from .channels import Channel, apprise_url
from .outgoing import check_host

# Or one message's reasons would be heard as another's.
_ONE_AT_A_TIME = threading.Lock()
# Apprise tells its reasons only to its log. The first that matches is the likeliest.
_CAUSES = {
    r"issue a STARTTLS|AUTH extension not": "pide una conexión segura; elige STARTTLS o SSL",
    r"\(53[045],|AUTH|error=40[13]": "no aceptó el usuario, la contraseña o el token",
    r"CERTIFICATE|SSL|STARTTLS": "no dio una conexión segura; revisa el puerto y la seguridad",
    r"refused|Errno 111": "rechazó la conexión; revisa el servidor y el puerto",
    r"timed out|Timeout": "no contestó a tiempo; revisa el puerto y la conexión a internet",
    r"\(55[0-4],|error=40[04]": "rechazó al destinatario o el mensaje",
    r"\(4[0-9][0-9],|error=(429|5)": "está ocupado o falla por ahora",
}


@dataclass(frozen=True, slots=True)
class Message:
    subject: str
    body: str


class _Listener(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.heard: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        # Debug lines have the socket's error, but also the payload, and people's words in it.
        text = record.getMessage()
        if record.levelno >= logging.WARNING or text.startswith("Socket Exception"):
            self.heard.append(text)


def send(channel: Channel, mail_server: Data, message: Message) -> None:
    """Returns only if the other side took it."""
    with _ONE_AT_A_TIME:
        _send(channel, mail_server, message)


def _send(channel: Channel, mail_server: Data, message: Message) -> None:
    import apprise  # It is large, and most processes never send.

    logger, listener = logging.getLogger("apprise"), _Listener()
    # Its debug lines hold tokens, so they go to the listener alone.
    logger.propagate = False
    logger.setLevel(logging.DEBUG)
    logger.addHandler(listener)
    try:
        sender = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False, app_id="Bitacora"))
        if not sender.add(apprise_url(channel, mail_server) + "&overflow=split"):
            raise Refused("Los datos de este destino no son válidos; quítalo y agrégalo de nuevo.")
        service: Any = sender[0]
        if channel.data["way"] in ("mail", "ntfy"):
            check_host(getattr(service, "smtp_host", service.host).strip("[]"))
        body = message.body
        if "template" in channel.data:
            body = " · ".join(filter(None, body.splitlines()))  # A template's variable is one line.
        went = sender.notify(
            body=body,
            title=" ".join(message.subject.split()),
            body_format=apprise.NotifyFormat.TEXT,
        )
    finally:
        logger.removeHandler(listener)
    if not went:
        heard = "\n".join(listener.heard)
        causes = (cause for pattern, cause in _CAUSES.items() if re.search(pattern, heard))
        raise Refused(
            f"El servidor {next(causes, 'no está al alcance; revisa la conexión a internet')}."
        )
