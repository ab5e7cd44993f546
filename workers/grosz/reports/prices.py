"""The price table: each price with what it came from, and what is still missing."""

from collections.abc import Iterator
from datetime import date

from grosz.billing import price_table
from grosz.billing.day import BillingDay
from grosz.billing.exchange.indexes import Missing, delivery_starts, notice_deadline
from grosz.billing.exchange.spot_gaps import INDEXES, missing_in
from grosz.dates import Month, Period
from grosz.events.prices import Index
from grosz.reports.explain.indexes import how_set
from grosz.reports.tables import Printout, Row, Table


def price_report(today: BillingDay, months: Period, offer: str | None = None) -> Printout:
    rows = [row for row in _rows(today) if offer in (None, row.offer) and _span(row.when).overlap(months)]
    priced = [
        (str(row.when), row.offer, p.derivation.name, p.index, p.net, p.gross) for row in rows if (p := row.price)
    ]
    # Offers with one formula share their index.
    sources = list(dict.fromkeys(row.source for row in rows))
    derived = [(index.name, index.value, index.known_on, how_set(index)) for index in sources if type(index) is Index]
    quotes = dict.fromkeys((source.name, quote.date, quote.price) for source in sources for quote in source.quotes)
    spot = list(_spot(today, months, offer))
    tables = [
        Table("prices", "Prices, zł/kWh", ("period", "offer", "index", "zl_per_mwh", "net", "gross"), priced),
        Table("indexes", "How each index was set", ("index", "zl_per_mwh", "known_on", "how"), derived),
        Table("quotes", "The quotes behind them", ("index", "session", "zl_per_mwh"), list(quotes)),
        Table("spot", "Spot prices: each month's plain mean", ("period", "index", "zl_per_mwh", "missing"), spot),
        Table("missing", "Still missing", ("period", "offers", "due_by", "why"), list(_missing(rows, today))),
    ]
    notes = [f"As of {today.date}. A price is that of its period's first day, with the package and before any cap."]
    return Printout(
        tables, notes if rows or spot else [f"As of {today.date}, no price is set or due for these months."]
    )


def _spot(today: BillingDay, months: Period, offer: str | None) -> Iterator[Row]:
    """Every month from an index's first price to now."""
    spot = today.spot
    for index in sorted(today.pricing.models[offer].spot_indexes()) if offer else INDEXES:
        said = spot.months(index)
        for month in Period(min(said).first, max(max(said).last, today.date)).months() if said else ():
            missing = missing_in(spot, index, month, today.date) if month.period.overlap(months) else None
            if missing or (missing is not None and month in said):
                yield str(month), index, spot.mean(index, month), in_brief(missing)


def in_brief(missing: list[str]) -> str:
    return ", ".join(missing) if len(missing) <= 3 else f"{len(missing)} days, from {missing[0]} to {missing[-1]}"


def _span(when: Month | int) -> Period:
    return when.period if isinstance(when, Month) else Period(date(when, 1, 1), date(when, 12, 31))


def _rows(today: BillingDay) -> list[price_table.PriceRow]:
    """Besides what was quoted, every period since then that should have been, up to the one being set now."""
    rows = {(row.offer, row.when): row for row in price_table.price_rows(today)}
    first = min([today.date, *(delivery_starts(name) for name in today.quotes.names if name.startswith("BASE_M"))])
    for name, model in today.pricing.models.items():
        for when in model.expected_periods(first):
            if (name, when) not in rows:
                rows[name, when] = price_table.price_row(name, when, today)
    return sorted(rows.values(), key=lambda row: (str(row.when), row.offer))


def _missing(rows: list[price_table.PriceRow], today: BillingDay) -> Iterator[Row]:
    offers: dict[tuple[str, date | None, str], list[str]] = {}
    for offer, when, source, _ in rows:
        if isinstance(source, Missing):
            formula = today.rules.offers[offer].formula
            deadline = notice_deadline(when, formula) if formula and isinstance(when, Month) else None
            offers.setdefault((str(when), deadline, source.reason), []).append(offer)
    return ((when, ", ".join(names), deadline, why) for (when, deadline, why), names in offers.items())
