"""A time-stamping authority on loopback: `openssl ts` behind a small HTTP server."""

import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

from tests.support import unavailable

_CONFIG = """
[req]
distinguished_name = name
[name]
[root]
basicConstraints = critical, CA:TRUE
keyUsage = critical, keyCertSign
[signer]
extendedKeyUsage = critical, timeStamping
[tsa]
default_tsa = ours
[ours]
serial = serial
signer_cert = signer.pem
signer_key = signer.key
signer_digest = sha256
ess_cert_id_alg = sha256
default_policy = 1.2.3.4.1
digests = sha256
"""


class Authority(HTTPServer):
    def __init__(self, folder):
        if not shutil.which("openssl"):
            unavailable("openssl is not installed")
        super().__init__(("127.0.0.1", 0), _Handler)
        self.folder, self.url = folder, f"http://127.0.0.1:{self.server_port}/tsa"
        (folder / "tsa.cnf").write_text(_CONFIG)
        for name, issuer in (("root", ""), ("signer", "-CA root.pem -CAkey root.key")):
            self.openssl(
                f"req -x509 -config tsa.cnf -extensions {name} -newkey ec -pkeyopt "
                "ec_paramgen_curve:P-256 -nodes "
                f"-subj /CN=Ficticia-{name} -days 1 -keyout {name}.key -out {name}.pem {issuer}"
            )
        self.root = (folder / "root.pem").read_bytes()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def openssl(self, words):
        subprocess.run(
            ["openssl", *words.split()], cwd=self.folder, check=True, capture_output=True
        )

    def answer(self, query):
        (self.folder / "query").write_bytes(query)
        self.openssl("ts -reply -config tsa.cnf -queryfile query -out reply")
        return (self.folder / "reply").read_bytes()

    def __exit__(self, *error):
        self.shutdown()
        super().__exit__(*error)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        reply = self.server.answer(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response(200)
        self.end_headers()
        self.wfile.write(reply)
