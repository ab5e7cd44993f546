"""What identifies a buyer for tax: the numbers other than a plain NIP, and what having one means."""

import re
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Annotated

from pydantic import AfterValidator, StringConstraints

_EU_VAT = re.compile(r"(?!EU|IM)[A-Z]{2}[0-9A-Z+*]{1,12}")


@cache
def _countries() -> frozenset[str]:
    """ISO 3166, as the time zone database lists it, and Kosovo, which FA(3) adds."""
    rows = (files("tzdata") / "zoneinfo" / "iso3166.tab").read_text("utf-8").splitlines()
    return frozenset({"XK", *(row[:2] for row in rows if not row.startswith("#"))})


def _checked_country(code: str) -> str:
    if code.upper() not in _countries():
        raise ValueError("not a country's two-letter ISO code, like DE or GB")
    return code.upper()


def _checked_eu_vat(number: str) -> str:
    from stdnum.eu import vat  # Slow to import, and few customers need it.

    # Greece's numbers start with EL, though its country code is GR.
    compact = re.sub("^GR", "EL", vat.compact(number)) if number.isascii() and vat.is_valid(number) else ""
    if not _EU_VAT.fullmatch(compact):
        raise ValueError("not a valid EU VAT number: the country's prefix and the number, like DE136695976")
    if compact.startswith("PL"):
        raise ValueError("a Polish number goes in nip")
    return compact


def _checked_internal_id(number: str) -> str:
    from stdnum.pl import nip

    if not (re.fullmatch("[0-9]{10}-[0-9]{5}", number) and nip.is_valid(number[:10])):
        raise ValueError("not a KSeF internal id: a NIP, a hyphen and five digits")
    return number


Country = Annotated[str, StringConstraints(max_length=60), AfterValidator(_checked_country)]
EuVat = Annotated[str, StringConstraints(max_length=30), AfterValidator(_checked_eu_vat)]
ForeignTaxId = Annotated[str, StringConstraints(max_length=50, pattern=r"^[!-~]([ -~]*[!-~])?$")]
InternalId = Annotated[str, StringConstraints(max_length=30), AfterValidator(_checked_internal_id)]


class Taxpayer:
    """For a customer as it is signed, and as a document shows it."""

    if TYPE_CHECKING:  # Pydantic would take these for fields, and put them first.
        nip: str | None
        eu_vat: str | None
        tax_id: str | None

    @property
    def tax_number(self) -> str | None:
        return self.nip or self.eu_vat or self.tax_id

    @property
    def is_household(self) -> bool:
        return not (self.nip or self.eu_vat or self.tax_id)
