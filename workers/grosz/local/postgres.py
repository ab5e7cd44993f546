"""One PostgreSQL cluster, with one user and one database, both named `grosz`."""

import os
import secrets
import shutil
import signal
import subprocess
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

from grosz.errors import GroszError
from grosz.local import files
from grosz.local.identity import Identity, choose_identity
from grosz.local.installations import find_postgres
from grosz.local.ports import HOST, free_port
from grosz.local.server import Server

_NAME = "grosz"
_SETTINGS = {
    "listen_addresses": HOST,
    "unix_socket_directories": "",
    "fsync": "on",
    "synchronous_commit": "on",
    "shared_buffers": "512MB",
    "work_mem": "16MB",
    "maintenance_work_mem": "256MB",
    "max_wal_size": "4GB",
    "checkpoint_timeout": "15min",
    "random_page_cost": "1.1",
    "max_connections": "300",  # Twenty workers with pools of ten, and room for their replacements and for readers.
    "jit": "off",
    # Statements and the details of errors quote customers' data.
    "log_min_error_statement": "panic",
    "log_error_verbosity": "terse",
}
_INITDB = (f"--username={_NAME}", "--encoding=UTF8", "--locale=C", "--auth=reject", "--no-instructions")
_SINGLE_USER = ("--single", "-c", "exit_on_error=on", "-c", "log_min_error_statement=panic")


class Postgres(Server):
    """A server that keeps its cluster in `folder`.

    `bin_folder` names the programs, in place of a search for them. `settings` add to or replace the server's.
    """

    name = "PostgreSQL"
    _stop_signal = signal.SIGINT
    _crash_signal = signal.SIGQUIT

    def __init__(
        self,
        folder: Path,
        *,
        bin_folder: Path | None = None,
        settings: Mapping[str, str] | None = None,
        scratch: Path | None = None,
    ) -> None:
        super().__init__(folder, scratch=scratch)
        self._cluster = self.folder / "data"
        self._named_programs = bin_folder
        self._settings = {**_SETTINGS, **(settings or {})}
        self._identity: Identity | None = None
        self._choose_ports()

    @property
    def bin_folder(self) -> Path:
        return self._installations[0]

    @cached_property
    def _installations(self) -> list[Path]:
        if self._named_programs:
            return [_program(self._named_programs.absolute(), "postgres").parent]
        return find_postgres(self._cluster)

    @property
    def exists(self) -> bool:
        return (self._cluster / "PG_VERSION").exists()

    @property
    def url(self) -> str:
        """Known once the server has started. It holds the password."""
        return f"postgresql://{_NAME}:{self._password()}@{HOST}:{self.port}/{_NAME}"

    def run(self, tool: str, *arguments: str | Path) -> str:
        """Run a client such as pg_dump, pg_restore or psql against this server, and return its output."""
        login = {"PGHOST": HOST, "PGPORT": str(self.port), "PGUSER": _NAME, "PGDATABASE": _NAME}
        env = _environment() | login | {"PGPASSWORD": self._password(), "PGCLIENTENCODING": "UTF8"}
        command = [_program(self.bin_folder, tool), *arguments]
        done = subprocess.run(command, env=env, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        if done.returncode != 0:
            raise GroszError(f"{tool} failed: {done.stderr.decode(errors='replace').strip()}")
        return done.stdout.decode()

    def _choose_ports(self) -> None:
        self.port = free_port()

    def _launch(self) -> None:
        self._identity = self._first_that_runs()
        if not self._cluster.exists():
            self._create_cluster()
        self._password()
        # We hold the folder's lock, so this file is stale, whichever process now has the id in it.
        (self._cluster / "postmaster.pid").unlink(missing_ok=True)
        settings = self._settings | {"port": str(self.port)}
        self._spawn_on(self._cluster, "postgres", *(f"--{name}={value}" for name, value in settings.items()))

    def _first_that_runs(self) -> Identity:
        """Root may be unable to run an installation, such as one in its own home, as anybody else."""
        while True:
            try:
                return choose_identity(self.bin_folder, folder=self.folder)
            except GroszError:
                if len(self._installations) == 1:
                    raise
                del self._installations[0]

    def _is_ready(self) -> bool:
        try:
            return (self._cluster / "postmaster.pid").read_bytes().split()[-1:] == [b"ready"]
        except FileNotFoundError:
            return False

    def _ended(self, code: int) -> None:
        if self._identity:
            self._identity.release()

    def _create_cluster(self) -> None:
        """Build the cluster aside and move it into place, so that it is there whole or not at all."""
        draft = self.folder / "data.partial"
        shutil.rmtree(draft, ignore_errors=True)
        password = secrets.token_hex(24)
        files.write_whole(self.folder / "password", password.encode())
        self._set_up(files.private_folder(draft), "initdb", *_INITDB, *(["--no-sync"] if self._scratch else []))
        script = f"ALTER ROLE {_NAME} PASSWORD '{password}'\nCREATE DATABASE {_NAME}\n"
        self._set_up(
            draft, "postgres", *_SINGLE_USER, "-c", "password_encryption=scram-sha-256", "postgres", sql=script
        )
        with (draft / "pg_hba.conf").open("w") as rules:
            print(f"host all all {HOST}/32 scram-sha-256", file=rules, flush=True)
            os.fsync(rules.fileno())
        files.move_durably(draft, self._cluster)

    def _set_up(self, cluster: Path, program: str, *arguments: str, sql: str = "") -> None:
        if self._spawn_on(cluster, program, *arguments, sql=sql).wait() != 0:
            raise self._failure("could not create its database")

    def _spawn_on(self, cluster: Path, program: str, *arguments: str, sql: str = "") -> subprocess.Popen[bytes]:
        identity = self._identity
        assert identity is not None
        with identity.reaching(cluster) as (path, fds):
            env = _environment() | {"PGDATA": path, "TZ": "UTC"}
            command = identity.command(program, *arguments)
            return self._spawn(
                command, env=env, user=identity.user, fds=fds, stdin=sql.encode(), temporary=identity.copy
            )

    def _password(self) -> str:
        path = self.folder / "password"
        try:
            return path.read_text(encoding="ascii").strip()
        except OSError as error:
            raise GroszError(f"Cannot read the database's password from {path}: {error.strerror}.") from error


def _program(folder: Path, name: str) -> Path:
    if not (folder / name).is_file():
        raise GroszError(f"There is no `{name}` program in {folder}.")
    return folder / name


def _environment() -> dict[str, str]:
    """None of ours but the search paths: the user's PG* variables and secrets are meant for other programs."""
    return {name: os.environ[name] for name in ("PATH", "LD_LIBRARY_PATH") if name in os.environ} | {"LC_ALL": "C"}
