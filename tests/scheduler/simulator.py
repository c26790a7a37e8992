"""A TLS console on loopback, written from the protocol and sharing no code with the product."""

import socket
import socketserver
import struct
import threading
from contextlib import suppress


def packed(function, records, clock="2703101200"):
    body = f"\x01{function}{clock}{records}&&".encode()
    return body + b"%04X\x03" % (-sum(body) % 65536)


def floats(*values):
    return f"{len(values):02X}" + struct.pack(f">{len(values)}f", *values).hex().upper()


class SimulatedConsole(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Conversation)
        self.code, self.heard, self.hangs_up = "", [], False
        self.spoil = lambda reply: reply
        self.records = {
            # Newest first: a tank's overfill alarm, raised at 9:00 and cleared at 9:30.
            "i11100": "02000401" "01" "2703090930" "02000401" "02" "2703090900",
            "i11200": "",
            "i51700": "201",
            "i20200": "01101" "2703081000" "2703081040"
            + floats(9000, 8990, 0, 20, 29000, 28900, 0, 21, 800, 2100),
        }  # fmt: skip
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    @property
    def port(self):
        return self.server_address[1]

    def answer(self, command):
        if not command.startswith(self.code):
            return b""
        function = command.removeprefix(self.code)[:6]
        self.heard.append(function)
        known = function in self.records
        return self.spoil(
            packed(function, self.records[function]) if known else b"\x019999FF1B\x03"
        )


class _Conversation(socketserver.BaseRequestHandler):
    def handle(self):
        self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with suppress(OSError):
            while command := self.request.recv(100):
                reply = self.server.answer(command.decode().removeprefix("\x01"))
                piece = 7 if len(reply) < 1000 else 65536
                for start in range(0, len(reply), piece):
                    self.request.sendall(reply[start : start + piece])
                if self.server.hangs_up:
                    return
