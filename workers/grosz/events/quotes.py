"""Input on `billing.quotes`: facts that many points share."""

from fractions import Fraction
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, model_validator

from grosz.dates import Month
from grosz.events import topics
from grosz.events.envelope import Data, Event
from grosz.events.values import Day, Id, Positive, PricePerMwh, Quantity, Rate, Text

_MONTHLY, _YEARLY = r"BASE_M[-_](0[1-9]|1[0-2])[-_][0-9]{2}", r"BASE_Y[-_][0-9]{2}"
_one_spelling = AfterValidator(lambda name: name[:6] + name[6:].replace("_", "-"))
# Heat of combustion of the gases in Polish networks, in kWh/m³, widely drawn. It catches a value in the wrong unit.
_HEAT_RANGE = (4, 20)


class MarketEvent(Event):
    topic: ClassVar[str] = topics.QUOTES


class Quote(Data):
    date: Day
    price: PricePerMwh | None = Field(description="The session's DKR, zł/MWh; null if it had none.")
    volume: Quantity | None = Field(default=None, description="MWh traded.")
    turnover: Quantity | None = Field(default=None, description="zł traded.")


class TgeQuote(MarketEvent):
    """One session's result for a monthly or yearly forward contract."""

    type: Literal["tge.quote"]
    subject: Annotated[str, StringConstraints(pattern=f"^({_MONTHLY}|{_YEARLY})$"), _one_spelling]
    data: Quote

    @model_validator(mode="after")
    def _is_not_from_the_future(self) -> Self:
        if self.data.date > self.day:
            raise ValueError(f"data.date: {self.data.date} is after the event's time, which falls on {self.day}")
        return self


class Average(Data):
    price: PricePerMwh


class YearlyAverage(MarketEvent):
    """The volume-weighted average that TGE published for a yearly contract."""

    type: Literal["tge.yearly_average"]
    subject: Annotated[str, StringConstraints(pattern=f"^{_YEARLY}$"), _one_spelling]
    data: Average


class Decision(Data):
    by: Text
    reason: Text


class Override(Decision):
    index: PricePerMwh = Field(description="Cx, zł/MWh.")


class PriceOverridden(MarketEvent):
    """An operator sets a month's price that the exchange's data cannot give."""

    type: Literal["price.overridden"]
    subject: Annotated[str, StringConstraints(pattern=f"^{_MONTHLY}$"), _one_spelling]
    data: Override


class Heat(Data):
    month: Month
    mj_per_m3: Positive | None = None
    kwh_per_m3: Positive | None = None

    @property
    def kwh(self) -> Fraction:
        return Fraction(self.mj_per_m3) / Fraction("3.6") if self.mj_per_m3 else Fraction(self.kwh_per_m3 or 0)

    @model_validator(mode="after")
    def _has_one_credible_value(self) -> Self:
        if (self.mj_per_m3 is None) == (self.kwh_per_m3 is None):
            raise ValueError("give either mj_per_m3 or kwh_per_m3")
        if not _HEAT_RANGE[0] <= self.kwh <= _HEAT_RANGE[1]:
            name = "mj_per_m3" if self.mj_per_m3 else "kwh_per_m3"
            raise ValueError(f"{name}: outside {_HEAT_RANGE[0]} to {_HEAT_RANGE[1]} kWh/m³; is the unit right?")
        return self


class HeatValue(MarketEvent):
    """A settlement area's heat of combustion in a month. The subject is the area."""

    type: Literal["gas.heat_value"]
    data: Heat


class OfferChange(Data):
    effective: Day
    reason: Text
    set: dict[Id, Rate] = Field(min_length=1, max_length=100, description="New net prices, by component.")


class OfferChanged(MarketEvent):
    """New prices for an offer, from a date. The subject is the offer."""

    type: Literal["offer.changed"]
    data: OfferChange


class ChangeApproved(MarketEvent):
    """A person lets a change's many corrections go out. The subject is the change, as `grosz holds` names it."""

    type: Literal["change.approved"]
    data: Decision
