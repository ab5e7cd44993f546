"""Output on `billing.prices`."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from grosz.dates import Month
from grosz.events import topics
from grosz.events.output import Output, Payload


class SessionPrice(Output):
    date: date
    price: Decimal


class Index(Output):
    """A month's Cx or a year's CE, and how it was reached."""

    is_shared = True

    name: str = Field(description="The TGE contract, like BASE_M-04-26.")
    month: Month | None = None
    year: int | None = None
    value: Decimal = Field(description="zł/MWh")
    method: Literal["sessions", "override", "published", "price_list", "turnover", "volume"]
    known_on: date | None = Field(default=None, description="When the seller could first give it.")
    quotes: tuple[SessionPrice, ...] = Field(default=(), description="For `sessions`: those averaged.")
    mean: Decimal | None = None
    factor: Decimal | None = None
    sessions: int | None = Field(default=None, description="For `turnover` and `volume`: how many were summed.")
    volume: Decimal | None = None
    turnover: Decimal | None = None
    by: str | None = Field(default=None, description="For `override`: who set it.")
    reason: str | None = None
    not_raised_to: Decimal | None = Field(default=None, description="A higher value that came after the deadline.")
    lowered_to: Decimal | None = Field(
        default=None, description="On a document: the Cx of the month before, applied as the notice was missed."
    )

    @property
    def applied(self) -> Decimal:
        return self.value if self.lowered_to is None else self.lowered_to


class PriceSet(Payload):
    """An offer's price on the first day of a month or year, before any cap. Keyed `offer/month` or `offer/year`."""

    type: ClassVar[str] = "price.set"
    topic: ClassVar[str] = topics.PRICES

    offer: str
    month: Month | None = None
    year: int | None = None
    index: Decimal
    net: Decimal
    gross: Decimal
    quotes: tuple[SessionPrice, ...]
    derivation: Index


class PriceListChanged(Payload):
    """An offer's whole list of net prices from a date, for publishing. The key is `offer/list/date`."""

    type: ClassVar[str] = "price_list.changed"
    topic: ClassVar[str] = topics.PRICES

    offer: str
    effective: date
    reason: str
    prices: dict[str, Decimal]
