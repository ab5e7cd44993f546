"""One JSON object for each line of the log, with nothing in it that could quote a message or a secret."""

import json
import logging
import sys
import threading
import traceback
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import asyncpg
from aiokafka.errors import KafkaError

from grosz.errors import GroszError

_log = logging.getLogger("grosz")
_WITHOUT_DATA = (GroszError, OSError, KafkaError, asyncpg.OperatorInterventionError, asyncpg.PostgresConnectionError)


def info(event: str, **fields: Any) -> None:
    _log.info(event, extra={"fields": fields})


def warning(event: str, error: BaseException | None = None, **fields: Any) -> None:
    _log.warning(event, extra={"fields": fields | (_described(error) if error else {})})


def _place_of(error: BaseException) -> list[str]:
    frames = traceback.extract_tb(error.__traceback__)[-4:]
    return [f"{'/'.join(Path(frame.filename).parts[-2:])}:{frame.lineno}" for frame in frames]


def _described(error: BaseException) -> dict[str, Any]:
    """Most errors' texts quote the values at fault, so they are named only by their type and place."""
    if isinstance(error, _WITHOUT_DATA):
        return {"error": type(error).__name__, "detail": str(error)}
    return {"error": type(error).__name__, "at": _place_of(error)}


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        is_safe = record.name == "grosz" or record.name.startswith("aiokafka")
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            # Other libraries put messages and tasks into their arguments and further lines.
            "event": record.getMessage() if is_safe else str(record.msg).partition("\n")[0][:120],
            **getattr(record, "fields", {}),
            **(_described(record.exc_info[1]) if record.exc_info and record.exc_info[1] else {}),
        }
        return json.dumps(line, ensure_ascii=False, default=str)


class _Seldom(logging.Filter):
    """In an outage, the Kafka client complains ten times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._said: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        place = record.pathname, record.lineno
        if record.name != "grosz" and record.created < self._said.get(place, 0) + 30:
            return False
        self._said[place] = record.created
        return True


def to_stderr(*, own_level: int = logging.INFO, with_libraries: bool = True) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Json())
    handler.addFilter(_Seldom() if with_libraries else lambda record: record.name == "grosz")
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    threading.excepthook = lambda failure: warning("thread ended", failure.exc_value)
    sys.unraisablehook = lambda failure: warning("error in a finaliser", failure.exc_value)
    _log.setLevel(own_level)
    for chatty in ("faust", "mode", "grosz.fleet.kafka"):  # Faust names a logger after each subclass's module.
        logging.getLogger(chatty).setLevel(logging.ERROR)


def only_own_warnings() -> None:
    """For a command, whose errors are told in sentences."""
    to_stderr(own_level=logging.WARNING, with_libraries=False)
