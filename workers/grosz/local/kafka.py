"""One Apache Kafka node in KRaft mode: broker and controller in one JVM."""

import base64
import contextlib
import os
import secrets
import shutil
import signal
from collections.abc import Mapping
from pathlib import Path

from grosz.errors import GroszError
from grosz.local import files, jars, java
from grosz.local.class_archive import ClassArchive
from grosz.local.ports import HOST, free_port
from grosz.local.server import Say, Server, quiet

_PROPERTIES = {
    "process.roles": "broker,controller",
    "node.id": "1",
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "PLAINTEXT",
    "log.dirs": "data",
    "auto.create.topics.enable": "false",
    "log.retention.ms": "-1",
    "offsets.retention.minutes": str(2**31 - 1),
    # No replica stands behind this broker, so it flushes before it acknowledges.
    "log.flush.interval.messages": "1",
    "offsets.topic.num.partitions": "1",
    "offsets.topic.replication.factor": "1",
    "transaction.state.log.num.partitions": "1",
    "transaction.state.log.replication.factor": "1",
    "transaction.state.log.min.isr": "1",
    "share.coordinator.state.topic.num.partitions": "1",
    "share.coordinator.state.topic.replication.factor": "1",
    "share.coordinator.state.topic.min.isr": "1",
    "group.initial.rebalance.delay.ms": "0",
    "group.min.session.timeout.ms": "1000",
    # Each step of starting and stopping waits for a heartbeat.
    "broker.heartbeat.interval.ms": "100",
    "log.cleaner.dedupe.buffer.size": str(16 * 2**20),
}
_JVM_FLAGS = (
    "-Xms256m",
    "-Xmx1g",
    "-XX:+UseSerialGC",
    "-XX:TieredStopAtLevel=1",
    "-XX:-UsePerfData",
    "-XX:+ExitOnOutOfMemoryError",
    "-Xlog:disable",
    "--enable-native-access=ALL-UNNAMED",
    "-Djava.net.preferIPv4Stack=true",
    "-Dlog4j.provider=org.apache.logging.log4j.simple.internal.SimpleProvider",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
    "-Dorg.slf4j.simpleLogger.showDateTime=true",
    "-Dorg.slf4j.simpleLogger.dateTimeFormat=yyyy-MM-dd HH:mm:ss.SSS",
)
USER = "grosz"
_OWN_LISTENERS = ("PLAINTEXT", "CONTROLLER")
_PLAIN_LOGIN = "org.apache.kafka.common.security.plain.PlainLoginModule"
_STOPPED_IN_ORDER = 128 + signal.SIGTERM


class Kafka(Server):
    """A broker that keeps its topics in `folder`.

    `properties` add to or replace the server's. `listeners` maps the names of extra listeners
    to their security protocols, such as {"SECURE": "SASL_SSL"}; `address` tells where each one is.
    `login` turns the asking for a password on or off. With None, the folder stays as it last was.
    """

    name = "Kafka"
    _stop_signal = signal.SIGTERM
    _crash_signal = signal.SIGKILL

    def __init__(
        self,
        folder: Path,
        *,
        properties: Mapping[str, str] | None = None,
        listeners: Mapping[str, str] | None = None,
        login: bool | None = None,
        say: Say = quiet,
        scratch: Path | None = None,
    ) -> None:
        super().__init__(folder, scratch=scratch)
        self._extra_properties = dict(properties or {})
        self._protocols = {**dict.fromkeys(_OWN_LISTENERS, "PLAINTEXT"), **(listeners or {})}
        self._login = login
        self._say = say
        self._archive: ClassArchive | None = None
        self._choose_ports()

    @property
    def brokers(self) -> str:
        return self.address("PLAINTEXT")

    @property
    def password(self) -> str | None:
        """Of USER, if the broker asks for a login."""
        path = self.folder / "password"
        return path.read_text(encoding="ascii").strip() if path.exists() else None

    def address(self, listener: str) -> str:
        return f"{HOST}:{self._ports[listener]}"

    def close(self) -> None:
        if self.is_running and self._archive and self._archive.draft:
            self._say("Saving Kafka's classes for quicker starts (once)")
            self.stop()
        super().close()

    def _choose_ports(self) -> None:
        self._ports = {listener: free_port() for listener in self._protocols}

    def _launch(self) -> None:
        runtime = java.find_java()
        classpath = jars.fetch(jars.pinned(), into=jars.cache_folder(), say=self._say)
        workspace = self._fresh_workspace()
        self._archive = ClassArchive.of(runtime, classpath, workspace=workspace)
        self._settle_login()
        _write_properties(self.folder / "server.properties", self._properties())
        self._format()
        flags = [*_JVM_FLAGS, *self._archive.flags, f"-Djava.io.tmpdir={workspace}"]
        main = ["-cp", os.pathsep.join(map(str, classpath)), "kafka.Kafka", "server.properties"]
        self._spawn([str(runtime.path), *flags, *main], env=java.environment())

    def _is_ready(self) -> bool:
        return "Kafka Server started" in self._log_text()

    def _ended(self, code: int) -> None:
        if self._archive and code == _STOPPED_IN_ORDER:
            with contextlib.suppress(OSError, GroszError):  # A read-only cache costs only time.
                self._archive.keep()

    def _settle_login(self) -> None:
        if self._login is False:
            (self.folder / "password").unlink(missing_ok=True)
        elif self._login and not self.password:
            files.write_whole(self.folder / "password", secrets.token_hex(24).encode())

    def _fresh_workspace(self) -> Path:
        """Codecs unpack native libraries here, and a crash leaves them behind."""
        shutil.rmtree(self.folder / "jvm-tmp", ignore_errors=True)
        return files.private_folder(self.folder / "jvm-tmp")

    def _format(self) -> None:
        """A node with a fixed voter needs only this file of Kafka's formatter, which would cost a second JVM."""
        meta = files.private_folder(self.folder / "data") / "meta.properties"
        if not meta.exists():
            cluster_id = base64.urlsafe_b64encode(b"\x80" + secrets.token_bytes(15)).decode().rstrip("=")
            _write_properties(meta, {"version": "1", "node.id": "1", "cluster.id": cluster_id})

    def _properties(self) -> dict[str, str]:
        listeners = {name: f"{name}://{self.address(name)}" for name in self._protocols}
        login = _login_properties(password) if (password := self.password) else {}
        protocols = self._protocols | dict.fromkeys(_OWN_LISTENERS, "SASL_PLAINTEXT" if login else "PLAINTEXT")
        return {
            **_PROPERTIES,
            **login,
            "controller.quorum.voters": f"1@{self.address('CONTROLLER')}",
            "listeners": ",".join(listeners.values()),
            "advertised.listeners": ",".join(listeners.values()),
            "listener.security.protocol.map": ",".join(f"{name}:{kind}" for name, kind in protocols.items()),
            # After a crash the broker cannot register until its old session has run out.
            "broker.session.timeout.ms": "1500" if self._crashed() else "30000",
            **self._extra_properties,
        }

    def _crashed(self) -> bool:
        data = self.folder / "data"
        return data.exists() and not (data / ".kafka_cleanshutdown").exists()


def _login_properties(password: str) -> dict[str, str]:
    """The controller asks too, since topics can be deleted through it."""
    module = f'{_PLAIN_LOGIN} required username="{USER}" password="{password}" user_{USER}="{password}";'
    mechanisms = ("enabled.mechanisms", "mechanism.inter.broker.protocol", "mechanism.controller.protocol")
    return {
        **{f"sasl.{name}": "PLAIN" for name in mechanisms},
        **{f"listener.name.{name.lower()}.plain.sasl.jaas.config": module for name in _OWN_LISTENERS},
    }


def _write_properties(path: Path, properties: Mapping[str, str]) -> None:
    files.write_whole(path, "".join(f"{name}={_escaped(value)}\n" for name, value in properties.items()).encode())


def _escaped(value: str) -> str:
    """Java reads properties as Latin-1, with UTF-16 escapes."""
    raw = value.encode("utf-16-be")
    units = (int.from_bytes(raw[at : at + 2]) for at in range(0, len(raw), 2))
    return "".join(chr(unit) if 32 <= unit < 127 and chr(unit) != "\\" else f"\\u{unit:04x}" for unit in units)
