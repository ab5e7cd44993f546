"""`grosz status`: the dashboards' picture, in a terminal."""

import json
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from grosz.cli import options, reach
from grosz.cli.screen import count, show, table, tell
from grosz.errors import GroszError
from grosz.fleet.settings import Brokers
from grosz.reports.prices import in_brief
from grosz.store.incoming import losses, progress
from grosz.store.incoming.losses import Loss
from grosz.store.queues import outbox, waiting_mail
from grosz.store.queues.outbox import RefusedEvent
from grosz.store.views import ksef, overview, payments, warnings
from grosz.store.views.overview import Attention, Backlog, Business, Deadline

if TYPE_CHECKING:
    from grosz.fleet.health.gauges import Lag

_MOST_REFUSED = 100


class _Status(NamedTuple):
    rulebook: str
    lag: "list[Lag] | None"
    backlog: Backlog
    mail: waiting_mail.WaitingMail
    business: Business
    losses: list[Loss]
    refused_events: list[RefusedEvent]
    warned: warnings.EarlyWarnings
    unmatched_voids: list[warnings.StrayEvent]
    money: payments.MoneyOwed
    unregistered: ksef.KsefBacklog


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
@options.data
def status(as_json: bool, data: Path | None) -> None:
    """Show lag, what waits, holds, prices and the next notice deadline.

    It exits with 1 if Kafka is named and does not answer, after showing the rest.
    """
    brokers = reach.brokers_if_running(data)

    async def read(now: reach.Snapshot) -> _Status:
        backlog, business = await overview.backlog(now.db), await overview.business(now.db, now.today)
        lag = await _lag(brokers, await progress.read(now.db)) if brokers else None
        lost, refused = await losses.still_open(now.db), await outbox.refused(now.db, limit=_MOST_REFUSED)
        warned, voids = await warnings.early_warnings(now.db, now.today), await warnings.unmatched_voids(now.db)
        return _Status(
            now.today.rules.fingerprint,
            lag,
            backlog,
            await waiting_mail.measure(now.db),
            business,
            lost,
            refused,
            warned,
            voids,
            await payments.money_owed(now.db, now.today.rules.settings),
            await ksef.backlog(now.db),
        )

    found = reach.report(data, read)
    if as_json:
        whole = {"rulebook": found.rulebook, "lag": found.lag, "backlog": found.backlog, **found.business._asdict()}
        whole |= {"losses": found.losses, "refused_events": found.refused_events, "ksef": found.unregistered}
        whole |= found.warned._asdict() | {"unmatched_voids": found.unmatched_voids, "money": found.money}
        click.echo(json.dumps(_unpacked(whole | {"waiting_mail": found.mail}), indent=2, default=str))
    else:
        _show(found)
    click.get_current_context().exit(1 if brokers and found.lag is None else 0)


async def _lag(brokers: Brokers, stored: dict[progress.Partition, int]) -> "list[Lag] | None":
    from aiokafka.errors import KafkaError  # Slow to import, and `grosz --help` imports every command.

    from grosz.fleet.health import gauges
    from grosz.fleet.monitoring import logs

    logs.only_own_warnings()
    try:
        async with gauges.LagMeter(brokers) as meter:
            return await meter.measure(stored)
    except (GroszError, KafkaError, TimeoutError) as error:
        tell(str(error) or "Kafka did not answer in time.")
        return None


def _unpacked(value: Any) -> Any:
    """Named tuples as objects, where `json` would make lists of them."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {name: _unpacked(each) for name, each in value.items()}
    return [_unpacked(each) for each in value] if isinstance(value, list) else value


def _show_money(money: payments.MoneyOwed) -> None:
    if money.owed or money.credit:
        show(f"Customers owe {money.owed:,.2f} zł, with {money.overdue:,.2f} zł overdue.")
    if money.unmatched_entries:
        waiting = f"{money.unmatched_entries:,}, with {money.unmatched_in:,.2f} zł paid in"
        show(f"Bank entries that wait for a person: {waiting}. `grosz payments` lists them.")


def _show(found: _Status) -> None:
    day, attention, prices, deadlines, spot = found.business
    show(f"Billing day {day}, rulebook {found.rulebook}.")
    if found.lag is None:
        show("The lag is unknown: Kafka is not running, not named or not answering.")
    show()
    _show_kafkas_faults(found)
    _show_money(found.money)
    if found.lag:
        table("Lag", ("Role", "Topic", "Messages"), found.lag)
    _show_backlog(found.backlog)
    if found.mail.size:
        row = (found.mail.size, timedelta(seconds=int(found.mail.oldest_seconds)), "grosz mail")
        table("Waiting for the mail server", ("Mails", "Oldest", "See"), [row])
    if waiting := found.unregistered.counts["waiting"] + found.unregistered.counts["sent"]:
        row = (waiting, timedelta(seconds=int(found.unregistered.oldest_seconds)), "grosz ksef status")
        table("Waiting for KSeF", ("Documents", "Oldest", "See"), [row])
    _show_attention(attention, len(found.losses), found.unregistered.counts["refused"])
    _show_warnings(found.warned, found.unmatched_voids)
    if prices:
        rows = ((p.offer, p.month, p.net, p.gross, "not set" if p.net is None else "") for p in prices)
        table("Prices, zł/kWh", ("Offer", "Month", "Net", "Gross", ""), rows)
    if lacking := [(index, in_brief(missing), "grosz prices") for index, missing in spot if missing]:
        table("Missing spot prices", ("Index", "For", "See"), lacking)
    if deadlines:
        _show_deadlines(deadlines)


def _show_kafkas_faults(found: _Status) -> None:
    if found.losses:
        rows = (
            (loss.id, loss.kind, loss.place, "stopped" if loss.stops_billing else "goes on") for loss in found.losses
        )
        table("Lost by Kafka", ("Number", "Kind", "Where", "Billing"), rows)
    if found.refused_events:
        table("Refused by Kafka, and tried again each minute", ("Topic", "Event", "Why"), found.refused_events)


def _show_backlog(backlog: Backlog) -> None:
    queues = {"Points to bill": backlog.points, "Contracts to review": backlog.contracts, "Outbox": backlog.outbox}
    rows = [(name, size, timedelta(seconds=int(age)) if size else None) for name, (size, age) in queues.items()]
    table("Waiting for the workers", ("Queue", "Size", "Oldest"), [*rows, ("Changes to spread", backlog.sweeps, None)])


def _show_attention(now: Attention, open_losses: int, refused_by_ksef: int) -> None:
    rows = [
        *((f"Points held: {code}", points, "grosz holds") for code, points in now.holds.items()),
        (f"Corrections withheld, {now.withheld_gross:,} zł gross", now.withheld_corrections, "grosz approve"),
        ("Losses in Kafka", open_losses, "grosz losses"),
        ("Documents refused by KSeF", refused_by_ksef, "grosz holds"),
        ("Rejected messages", now.open_rejections, "grosz rejected"),
        ("Events that wait for a contract", now.unmatched_events, "grosz holds"),
        ("Contracts that could not be reviewed", now.unreviewed_contracts, "grosz holds"),
    ]
    if rows := [row for row in rows if row[1]]:
        table("Waiting for a person", ("What", "Count", "See"), rows)
    else:
        show("Nothing waits for a person.")
        show()


def _show_warnings(warned: warnings.EarlyWarnings, unmatched_voids: list[warnings.StrayEvent]) -> None:
    if needed := [each for each in warned.ending_tariffs if each.points != 0]:
        table(
            "Rates that run out: see `grosz tariffs`", ("Tariff", "Last day", "Days left", "Points to be held"), needed
        )
    if unneeded := len(warned.ending_tariffs) - len(needed):
        show(f"Running out, and needed by no point: {count(unneeded, 'rate')}. `grosz tariffs` names each.")
        show()
    columns = ("Event", "Type", "Subject", "Day")
    if warned.dated_ahead:
        table(
            f"Dated over two days ahead, and not yet counted: {warned.dated_ahead:,}", columns, warned.first_dated_ahead
        )
    if unmatched_voids:
        table("Voids that name no event of their subject", columns, unmatched_voids)


def _show_deadlines(deadlines: list[Deadline]) -> None:
    columns = ("Offer", "Month", "Tell by", "Days left", "Price", "Unsent", "Undelivered", "Failed", "Delivered")
    rows = (
        (offer, month, last_day, days_left, "not set" if missing else "set", *notices)
        for offer, month, last_day, days_left, missing, notices in deadlines
    )
    table("Next price notices", columns, rows)
    for reason in dict.fromkeys(each.price_missing for each in deadlines if each.price_missing):
        show(f"{reason}.")
