"""What a contract says of a point that gives energy to the grid."""

from typing import Literal, Self

from pydantic import Field, model_validator

from grosz.dates import Month
from grosz.events.envelope import Data
from grosz.events.values import Id, Money, Positive

Valuation = Literal["monthly", "hourly"]


class Prosumer(Data):
    scheme: Literal["net_billing", "net_metering"]
    kw: Positive = Field(description="The installed power, in kW.")
    valuation: Valuation | None = Field(default=None, description="For net-billing: by RCEm, or by each RCE.")

    @model_validator(mode="after")
    def _is_valued_only_under_net_billing(self) -> Self:
        if self.scheme == "net_billing" and self.valuation is None:
            raise ValueError("net_billing needs a valuation: monthly or hourly")
        if self.scheme == "net_metering" and self.valuation is not None:
            raise ValueError("net_metering has no valuation; leave it out")
        return self


class EarlierDeposit(Data):
    """What another system's invoices left of one month's deposit."""

    month: Month = Field(description="The month of the export.")
    value: Money = Field(ge=0, description="That export's value before the factor. It limits the refund.")
    left: Money = Field(ge=0)
    valuation: Valuation = Field(description="How it was valued, which sets the share that may be refunded.")


class EarlierStore(Data):
    """What another system's invoices left of one month's stored energy."""

    month: Month = Field(description="The month of the export.")
    zone: Id = "total"
    kwh: int = Field(ge=0, lt=10**9, description="After the factor.")
