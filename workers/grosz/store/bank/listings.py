"""Fills a directory with what some entries' numbers may stand for."""

from collections.abc import Collection, Mapping
from datetime import date

from grosz.billing.bank.directory import Directory
from grosz.events.envelope import VOIDED, Event
from grosz.store.database import Connection
from grosz.store.incoming.rows import event_from
from grosz.store.ksef import numbers
from grosz.tariffs.rulebook import Rulebook


async def counters(db: Connection) -> dict[str, int]:
    return {row["series"]: row["last"] for row in await db.fetch("SELECT series, last FROM counters")}


async def empty_directory(db: Connection, rules: Rulebook, today: date, counted: Mapping[str, int]) -> Directory:
    directory = Directory.of(rules, today, counted)
    directory.key_lengths = {length for (length,) in await db.fetch("SELECT length FROM payment_key_lengths")}
    return directory


async def contracts_by_key(db: Connection, keys: Collection[str], *, limit: int | None = None) -> dict[str, list[str]]:
    rows = await db.fetch(
        """
        SELECT wanted, contract FROM unnest($1::text[]) AS wanted,
            LATERAL (SELECT contract FROM payment_keys WHERE key = wanted ORDER BY contract LIMIT $2) AS keyed
        """,
        keys,
        limit,
    )
    found: dict[str, list[str]] = {}
    for key, contract in rows:
        found.setdefault(key, []).append(contract)
    return found


async def add_contracts(db: Connection, directory: Directory, ids: Collection[str]) -> None:
    query = f"SELECT type, body FROM facts WHERE subject = ANY($1) AND type IN ('contract.signed', '{VOIDED}')"
    events: dict[str, list[Event]] = {}
    for event in (event_from(*row) for row in await db.fetch(query, ids)):
        events.setdefault(event.subject, []).append(event)
    for contract in sorted(events):
        directory.add_contract(events[contract])


async def add_documents(db: Connection, directory: Directory, own: Collection[str], ksef: Collection[str]) -> None:
    registered = await numbers.by_ksef_number(db, ksef) if ksef else {}
    query = "SELECT number, contract, issue_date, coalesce(to_pay, gross) FROM documents WHERE number = ANY($1)"
    for row in await db.fetch(query, {*own, *(each.number for each in registered.values())}):
        directory.add_document(*row)
    for each in registered.values():
        directory.add_ksef_number(each.ksef_number, each.number)
