"""Kafka clients. Every option that bears on safety is spelt out, as aiokafka's defaults lose messages."""

import asyncio
import logging
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.errors import KafkaConnectionError, KafkaError

from grosz.errors import GroszError
from grosz.fleet.kafka import decoding, hanging_up
from grosz.fleet.settings import Brokers, patience_seconds

MAX_RECORD_BYTES = 4 * 2**20
FETCH_BYTES = 2**19
REQUEST_SECONDS = 30
_BEYOND_A_REBALANCE_MS = 5000
_CLOSE_SECONDS = 3
_REFUSALS = ("CERTIFICATE_VERIFY_FAILED", "SaslAuthenticationFailed", "UnsupportedSaslMechanism", "IllegalSaslState")


class BrokersUnreachable(GroszError):
    """It may pass."""


class BrokersRefuse(GroszError):
    """It will not pass by waiting."""


def new_consumer(
    brokers: Brokers,
    *,
    group: str | None = None,
    reset: str = "earliest",
    isolation: str = "read_committed",
    **more: Any,
) -> AIOKafkaConsumer:
    decoding.install()
    hanging_up.install()
    patience_ms = patience_seconds() * 1000
    return AIOKafkaConsumer(
        **brokers.client_options,
        group_id=group,
        enable_auto_commit=False,
        auto_offset_reset=reset,
        isolation_level=isolation,
        check_crcs=True,
        fetch_max_wait_ms=100,
        fetch_max_bytes=8 * 2**20,
        # Measured compressed, and held for each partition.
        max_partition_fetch_bytes=FETCH_BYTES,
        session_timeout_ms=patience_ms,
        rebalance_timeout_ms=patience_ms,
        heartbeat_interval_ms=1000,
        request_timeout_ms=patience_ms + _BEYOND_A_REBALANCE_MS,
        metadata_max_age_ms=patience_ms // 3,  # A group learns this late that its topic was made anew.
        **more,
    )


def new_producer(brokers: Brokers) -> AIOKafkaProducer:
    hanging_up.install()
    return AIOKafkaProducer(
        **brokers.client_options,
        acks="all",
        enable_idempotence=True,
        compression_type="snappy",  # aiokafka's lz4 is fixed at its slowest level.
        max_batch_size=2**18,
        max_request_size=MAX_RECORD_BYTES,
        request_timeout_ms=min(REQUEST_SECONDS * 1000, patience_seconds() * 1000 + _BEYOND_A_REBALANCE_MS),
        metadata_max_age_ms=30_000,
    )


async def start(client: Any) -> None:
    try:
        with _complaints() as heard:
            await asyncio.wait_for(client.start(), REQUEST_SECONDS)
    except BaseException as error:
        await close(client)
        if isinstance(error, KafkaError | OSError | ValueError):
            raise _explained(error, heard) from None
        raise


def _explained(error: Exception, heard: list[str]) -> GroszError:
    cause = heard[-1] if heard else str(error) or "no answer"
    if isinstance(error, KafkaConnectionError | OSError) and not any(sign in cause for sign in _REFUSALS):
        return BrokersUnreachable(f"Cannot reach Kafka: {cause}. Check GROSZ_KAFKA_BROKERS and GROSZ_KAFKA_PROTOCOL.")
    return BrokersRefuse(f"Cannot connect to Kafka: {cause}. Check the GROSZ_KAFKA_ settings.")


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """aiokafka logs why a connection failed, and raises only that it did."""
    heard: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            heard.append(record.getMessage())
        return True

    logger = logging.getLogger("aiokafka")
    logger.addFilter(note)
    try:
        yield heard
    finally:
        logger.removeFilter(note)


async def close(client: Any) -> None:
    """With no broker to say goodbye to, a client would wait for ever."""
    closing = asyncio.ensure_future(client.stop() if hasattr(client, "stop") else client.close())
    await asyncio.wait([closing], timeout=_CLOSE_SECONDS)
    if closing.done() and not closing.cancelled():
        with suppress(Exception):
            closing.result()


@asynccontextmanager
async def started(client: Any) -> AsyncIterator[Any]:
    await start(client)
    try:
        yield client
    finally:
        await close(client)
