"""A real PostgreSQL of the tests' own, on loopback, in a temporary folder."""

import os
import shutil
import socket
import subprocess
import tempfile
from itertools import count
from pathlib import Path

import psycopg

OWNER = "bitacora"


def programs():
    """The folder of `initdb`, which Debian keeps off the PATH. None if there is none."""
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return found[-1].resolve().parent if found else None


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Postgres:
    def __init__(self, *, durable=False, settings=()):
        in_memory = not durable and Path("/dev/shm").is_dir()
        in_memory = in_memory and shutil.disk_usage("/dev/shm").free > 2e9
        self.folder = Path(tempfile.mkdtemp(prefix="pg-", dir="/dev/shm" if in_memory else None))
        self.port = free_port()
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if os.name == "posix" and os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self.folder, self._user)
        self._names = count()
        self._run("initdb", "-U", OWNER, "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        quick = () if durable else ("fsync=off", "full_page_writes=off", "max_wal_size=128MB")
        own = (f"port={self.port}", "listen_addresses='127.0.0.1'", "unix_socket_directories=''")
        with (self.folder / "data" / "postgresql.conf").open("a") as file:
            file.write("\n".join([*own, *quick, *settings, ""]))
        self.start()

    def url(self, database="postgres", user=OWNER):
        return f"postgresql://{user}@127.0.0.1:{self.port}/{database}"

    def execute(self, statement, database="postgres"):
        with psycopg.connect(self.url(database), autocommit=True) as connection:
            result = connection.execute(statement)
            return result.fetchall() if result.description else None

    def create(self, template="template1"):
        name = f"db{next(self._names)}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return name

    def drop(self, name):
        self.execute(f"DROP DATABASE {name} WITH (FORCE)")

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--timeout=300", "--log", self.folder / "log")

    def crash(self):
        """No checkpoint and no goodbye: the next start has to recover from the WAL."""
        self._run("pg_ctl", "stop", "--mode=immediate")

    def remove(self):
        if (self.folder / "data" / "postmaster.pid").exists():
            self.crash()
        shutil.rmtree(self.folder)

    def _run(self, program, *arguments):
        command = [programs() / program, "-D", self.folder / "data", *arguments]
        subprocess.run(
            command, check=True, user=self._user, cwd=self.folder, stdout=subprocess.DEVNULL
        )
