"""`grosz assign`: a person says whose a bank entry is."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from functools import partial
from pathlib import Path

import click

from grosz.billing.bank.suggestions import PlacedEntry
from grosz.cli import decisions, options, reach, screen, sources
from grosz.cli.payments import found
from grosz.errors import GroszError
from grosz.store.views import payments

Part = dict[str, object]
Wanted = Sequence[tuple[Decimal | None, str]]


def _amount(text: str) -> Decimal:
    whole, _, grosze = text.replace(",", ".").partition(".")
    if not ((whole + grosze).isascii() and whole.isdigit() and (grosze or "0").isdigit() and len(grosze) <= 2):
        raise click.BadParameter(f"{text!r} is not an amount like 86.10. It comes first, and has no sign.")
    return Decimal(f"{whole}.{grosze:0<2}")


@click.command()
@click.argument("entry", type=sources.typed_id)
@click.option("--to", metavar="WHERE", type=sources.typed_id, help="A contract or an invoice. It takes all the rest.")
@click.option(
    "--part",
    "parts",
    metavar="AMOUNT WHERE",
    type=(_amount, sources.typed_id),
    multiple=True,
    help="So much goes to that contract or invoice. Give it once for each part.",
)
@click.option("--not-a-customers", is_flag=True, help="The rest is no customer's: a fee, a tax, a supplier.")
@decisions.signed
@options.data
def assign(
    entry: str, to: str | None, parts: Wanted, not_a_customers: bool, by: str, reason: str, data: Path | None
) -> None:
    """Place a bank entry on a contract, split it, or mark it as not a customer's.

    It replaces whatever placed the entry before, so a mistake is mended by assigning again.
    """
    if (to and not_a_customers) or not (to or not_a_customers or parts):
        raise click.UsageError("Give either --to or --not-a-customers, or split the entry with --part.")
    placed, said, at = reach.read(data, partial(_looked_up, entry, [*parts, *([(None, to)] if to else [])]))
    whole, stated = abs(placed.event.data.amount), sum(amount or 0 for amount, _ in parts)
    if stated > whole:
        raise GroszError(f"The parts add up to {stated} zł, and the entry has {whole} zł.")
    said += [{"not_a_customers": True}] * not_a_customers
    event = decisions.record(
        "payment.assigned", placed.event.subject, at, entry=entry, parts=said, by=by, reason=reason
    )
    screen.paragraph(
        screen.plain(f"{placed.event.data.amount} zł of {placed.event.data.date}: {placed.event.data.title}")
    )
    left = "" if to or not_a_customers or stated == whole else f" {whole - stated} zł of it goes on waiting."
    decisions.send(data, event, at, done=f"Assigned.{left}")


async def _looked_up(name: str, wanted: Wanted, snapshot: reach.Snapshot) -> tuple[PlacedEntry, list[Part], datetime]:
    (entry,) = found(await payments.by_name(*snapshot, [name]), [name])
    if entry.placement.counterpart and entry.placement.reversed > 0:
        raise GroszError(
            f"It was taken back by entry {entry.placement.counterpart}. If that is wrong, assign that one."
        )
    parts = [await _part(snapshot, amount, where) for amount, where in wanted]
    return entry, parts, decisions.after(await decisions.moment(snapshot), entry.assignment)


async def _part(snapshot: reach.Snapshot, amount: Decimal | None, where: str) -> Part:
    if (target := await payments.contract_of(snapshot.db, where)) is None:
        raise GroszError(f"{where!r} is neither a contract nor one of its documents.")
    return {"contract": target[0], "invoice": target[1], "amount": amount}
