"""The customer, as a signing or an amendment names it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from grosz.events.envelope import Data
from grosz.events.tax_numbers import Country, EuVat, ForeignTaxId, InternalId, Taxpayer
from grosz.events.values import Email, Id, Nip, Text


class CustomerUnit(Data):
    """Who the invoice is for within the buyer: a local government's school, say, or a member of a VAT group."""

    kind: Literal["local_government", "vat_group"]
    name: Text
    address: Text | None = None
    nip: Nip | None = None
    internal_id: InternalId | None = Field(default=None, description="KSeF's id for a unit, in place of a NIP.")

    @model_validator(mode="after")
    def _has_one_number(self) -> Self:
        if (self.nip is None) == (self.internal_id is None):
            raise ValueError("give either nip or internal_id, by which KSeF shows the unit its invoices")
        return self


class Customer(Data, Taxpayer):
    id: Id
    name: Text
    address: Text
    email: Email | None = None
    nip: Nip | None = None
    eu_vat: EuVat | None = Field(default=None, description="In place of a NIP: another EU state's VAT number.")
    tax_id: ForeignTaxId | None = Field(default=None, description="In place of a NIP: a firm's number in `country`.")
    country: Country | None = Field(default=None, description="Of the address. By default `eu_vat`'s, or else PL.")
    unit: CustomerUnit | None = None

    @model_validator(mode="after")
    def _is_one_taxpayer(self) -> Self:
        if len([number for number in (self.nip, self.eu_vat, self.tax_id) if number]) > 1:
            raise ValueError("give only one of nip, eu_vat and tax_id")
        if self.tax_id and self.country in (None, "PL"):
            raise ValueError("tax_id needs the foreign country that gave it; a Polish number goes in nip")
        if self.unit and not self.nip:
            raise ValueError("unit needs the nip of its local government or VAT group")
        return self
