"""What the law has an invoice tell a customer besides the amounts. Only the seller's facts travel: no fixed words."""

from decimal import Decimal

from pydantic import Field

from grosz.events.output import Output


class Outages(Output):
    """The hours that an interruption of supply may last: one, and all in a year."""

    planned: int
    unplanned: int
    planned_a_year: int
    unplanned_a_year: int


class FuelMix(Output):
    year: int
    percent: dict[str, Decimal]


class Disclosures(Output):
    """Those of the seller's facts that it has given, and that bear on this commodity."""

    is_shared = True

    is_sample: bool | None = Field(default=None, description="The facts are the sample seller's, and are made up.")
    hotline: str | None = None
    switching: str | None = None
    disputes: str | None = None
    comparison: str | None = None
    outage_hours: Outages | None = None
    fuel_mix: FuelMix | None = None
    emissions: str | None = None
    typical_use: str | None = None
    efficiency: str | None = None
    company: str | None = None
    krs: str | None = None
    regon: str | None = None
    bdo: str | None = None
