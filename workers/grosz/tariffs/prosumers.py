"""The law's figures for prosumers, and a dynamic offer's terms."""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, model_validator

from grosz.events.prosumers import Valuation
from grosz.events.spot import SpotIndex, SpotPrice
from grosz.tariffs.dated import ConfigTable, Dated, Figure, Rate, Schedule

Share = Annotated[Decimal, Field(ge=0, le=1, decimal_places=4)]
PriceLimit = Annotated[Decimal, Field(gt=-100, lt=100, decimal_places=4)]


class ProsumerLaw(ConfigTable):
    deposit_factor: Schedule[Rate]
    refund_share: Annotated[dict[Valuation, Share], Field(min_length=2)]
    small_up_to_kw: Figure
    small_store_factor: Share
    large_store_factor: Share

    def store_factor(self, kw: Decimal) -> Decimal:
        return self.small_store_factor if kw <= self.small_up_to_kw else self.large_store_factor


class SpotTerms(Dated):
    """Which index a dynamic offer follows, and within what limits."""

    index: SpotIndex
    floor: SpotPrice | None = None
    """With `ceiling`: for each interval's index, in zł/MWh."""
    ceiling: SpotPrice | None = None
    month_floor: PriceLimit | None = None
    """With `month_ceiling`: for the month's whole net price, in zł/kWh."""
    month_ceiling: PriceLimit | None = None

    @model_validator(mode="after")
    def _has_its_floors_below_its_ceilings(self) -> Self:
        for low, high in ((self.floor, self.ceiling), (self.month_floor, self.month_ceiling)):
            if low is not None and high is not None and low > high:
                raise ValueError(f"the floor {low} is above the ceiling {high}")
        return self
